import { once } from "node:events";
import { connect, createServer, type AddressInfo, type Socket } from "node:net";
import { onTestFinished } from "vitest";

/** A TCP proxy on loopback that misbehaves on demand. It knows no protocol. */

export type Direction = "toServer" | "toClient";

export interface Fault {
  /**
   * `reset` sends RST, and `close` FIN. `freeze` holds back everything, even a hang-up, until `heal`.
   * `lose` is a black hole that never heals. `delay` makes everything `ms` late.
   */
  readonly kind: "reset" | "close" | "freeze" | "lose" | "delay";
  readonly ms?: number;
  /** Both by default. A cut `toClient` is not noticed by the server, and the other way round. */
  readonly direction?: Direction;
}

export interface Point {
  /** The bytes to watch: `toServer` by default. */
  readonly direction?: Direction;
  /** A pattern over the bytes as Latin-1, or how many more bytes pass, on all connections together. */
  readonly at: RegExp | number;
  /**
   * `before` (the default) strikes before the packet with the match passes, or exactly at the count.
   * `after` lets that packet pass. `answered` also waits for the answer, and strikes before that passes.
   */
  readonly when?: "before" | "after" | "answered";
}

interface Trap extends Point {
  passed: number;
  spring(link: Link): void;
}

const DIRECTIONS = ["toServer", "toClient"] as const;
const OPPOSITE = { toServer: "toClient", toClient: "toServer" } as const;
/** How far back a pattern sees into earlier packets. */
const MEMORY = 200;

/** One direction of a connection. */
class Flow {
  state: "open" | "frozen" | "lost" = "open";
  delay = 0;
  recent = "";
  onNextPacket: (() => void) | undefined;
  private readonly waiting: { due: number; content: Buffer | "close" | "reset" }[] = [];
  private timer: NodeJS.Timeout | undefined;

  constructor(readonly receiver: Socket) {}

  send(content: Buffer | "close" | "reset") {
    if (this.state === "lost") return;
    this.waiting.push({ due: performance.now() + this.delay, content });
    this.flush();
  }

  flush() {
    clearTimeout(this.timer);
    while (this.state === "open" && this.waiting.length > 0 && !this.receiver.destroyed) {
      const wait = this.waiting[0]!.due - performance.now();
      if (wait > 0) return void (this.timer = setTimeout(() => this.flush(), wait).unref());
      const { content } = this.waiting.shift()!;
      if (typeof content === "string") this.hangUp(content);
      else this.receiver.write(content);
    }
  }

  hangUp(how: "close" | "reset") {
    this.state = "lost";
    if (this.receiver.destroyed || this.receiver.writableEnded) return;
    if (how === "close") this.receiver.end();
    else this.receiver.resetAndDestroy();
  }
}

/** One connection through the proxy. */
export class Link {
  readonly flows: Record<Direction, Flow>;
  lastDirection: Direction | undefined;

  constructor(client: Socket, server: Socket) {
    this.flows = { toServer: new Flow(server), toClient: new Flow(client) };
  }

  strike({ kind, ms = 0, direction }: Fault) {
    for (const each of direction ? [direction] : DIRECTIONS) {
      const flow = this.flows[each];
      if (kind === "reset" || kind === "close") {
        flow.hangUp(kind);
        this.flows[OPPOSITE[each]].state = "lost";
      } else if (kind === "delay") flow.delay = ms;
      else if (flow.state !== "lost") flow.state = kind === "freeze" ? "frozen" : "lost";
    }
  }

  heal() {
    for (const flow of Object.values(this.flows)) {
      if (flow.state === "frozen") flow.state = "open";
      flow.delay = 0;
      flow.onNextPacket = undefined;
      flow.flush();
    }
  }
}

export class FaultProxy {
  /** The target's URL, with the proxy's address. */
  url = "";
  port = 0;
  /** How many connections clients have opened. */
  accepted = 0;
  /** How often a server has answered a client that was the last to speak. */
  roundTrips = 0;
  /** How many packets have met a freeze, a black hole, a delay or a cut. */
  hindered = 0;
  /** The connections of which at least one end is still open. */
  readonly links = new Set<Link>();
  private readonly traps = new Set<Trap>();
  private faultOfNew: Fault | undefined;
  private readonly listener = createServer({ allowHalfOpen: true, noDelay: true }, (client) =>
    this.accept(client),
  );

  private constructor(private target: string) {}

  /** `target` is a URL with a port. The caller closes the proxy. */
  static async start(target: string) {
    const proxy = new FaultProxy(target);
    await proxy.listen();
    proxy.port = (proxy.listener.address() as AddressInfo).port;
    proxy.url = Object.assign(new URL(target), { host: `127.0.0.1:${proxy.port}` }).href;
    return proxy;
  }

  /** Strikes the connections that are open, those opened from now until `heal`, or both. */
  strike(fault: Fault, connections: "old" | "new" | "both" = "both") {
    if (connections !== "old") this.faultOfNew = fault;
    if (connections !== "new") for (const link of this.links) link.strike(fault);
  }

  /** Strikes the first connection that reaches the point, and gives it. */
  strikeAt(point: Point, fault: Fault) {
    return new Promise<Link>((resolve) => {
      const spring = (link: Link) => {
        link.strike(fault);
        resolve(link);
      };
      this.traps.add({ ...point, passed: 0, spring });
    });
  }

  /** Closes the port until `heal`. Open connections go on. */
  refuse() {
    this.listener.close();
  }

  /** New connections go to this URL's host and port. `heal` does not undo it. */
  redirect(target: string) {
    this.target = target;
  }

  /** Ends freezes, delays and refusal, and forgets the points not reached. What is cut or lost stays so. */
  async heal() {
    this.faultOfNew = undefined;
    this.traps.clear();
    for (const link of this.links) link.heal();
    if (!this.listener.listening) await this.listen();
  }

  close() {
    this.listener.close();
    for (const { flows } of this.links) for (const flow of Object.values(flows)) flow.receiver.destroy();
  }

  private async listen() {
    await once(this.listener.listen(this.port, "127.0.0.1"), "listening");
  }

  private accept(client: Socket) {
    const { hostname: host, port } = new URL(this.target);
    const server = connect({ host, port: Number(port), allowHalfOpen: true, noDelay: true });
    const link = new Link(client, server);
    this.accepted++;
    this.links.add(link);
    for (const direction of DIRECTIONS) {
      const flow = link.flows[direction];
      const sender = link.flows[OPPOSITE[direction]].receiver;
      sender.on("data", (bytes: Buffer) => this.pass(link, direction, bytes));
      sender.on("end", () => flow.send("close"));
      sender.on("error", () => flow.send("reset"));
      sender.on("close", () => client.destroyed && server.destroyed && this.links.delete(link));
    }
    if (this.faultOfNew) link.strike(this.faultOfNew);
  }

  private pass(link: Link, direction: Direction, bytes: Buffer) {
    const flow = link.flows[direction];
    if (direction === "toClient" && link.lastDirection === "toServer") this.roundTrips++;
    link.lastDirection = direction;
    flow.onNextPacket?.();
    flow.onNextPacket = undefined;
    if (flow.state !== "open" || flow.delay > 0) this.hindered++;
    const earlier = flow.recent;
    const text = earlier + bytes.toString("latin1");
    flow.recent = text.slice(-MEMORY);

    for (const trap of flow.state === "open" ? this.traps : []) {
      const { at, when = "before", direction: watched = "toServer" } = trap;
      if (watched !== direction) continue;
      const left = typeof at === "number" ? at - trap.passed : 0;
      trap.passed += bytes.length;
      if (typeof at === "number" ? left >= bytes.length : !matchesPast(at, text, earlier.length)) continue;
      this.traps.delete(trap);
      const passing = when === "before" ? left : bytes.length;
      if (passing > 0) flow.send(bytes.subarray(0, passing));
      if (when === "answered") link.flows[OPPOSITE[direction]].onNextPacket = () => trap.spring(link);
      else trap.spring(link);
      if (passing < bytes.length) flow.send(bytes.subarray(passing));
      return;
    }
    flow.send(bytes);
  }
}

/** Whether a match ends after `start`, so that one in an earlier packet does not count again. */
function matchesPast(pattern: RegExp, text: string, start: number) {
  const matches = text.matchAll(new RegExp(pattern, `${pattern.flags.replace("g", "")}g`));
  return [...matches].some((match) => match.index + match[0].length > start);
}

/** A proxy that ends with the running test. */
export async function proxyForTest(target: string) {
  const proxy = await FaultProxy.start(target);
  onTestFinished(() => proxy.close());
  return proxy;
}
