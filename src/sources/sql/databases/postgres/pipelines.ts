import { performance } from "node:perf_hooks";
import type { Binding, TextRow } from "../../connections/driver.js";

/** A longer pipeline saves little more, and the gateway and the database would take turns instead of overlapping. */
const MAX_MEMBERS = 8;
/** The last member of a pipeline is expected to wait no longer than this for those before it. */
const BUDGET_MS = 4;
/** A pipeline that takes this long is given up, since one slow member holds up the rest. */
const STALL_MS = 250;
/** After a pipeline has failed, its statement runs singly for this long. */
const REST_MS = 10_000;

/** What is known of the time that a statement takes. */
export class Pace {
  private ms = Infinity;
  private restsUntil = 0;

  /** How many runs of it may share a round trip. */
  get room(): number {
    if (this.restsUntil > 0 && performance.now() < this.restsUntil) return 1;
    return Math.max(1, Math.min(MAX_MEMBERS, Math.floor(BUDGET_MS / this.ms)));
  }

  /** A busy process reads a reply late, so a trip proves only that it took longer than the process sat idle. */
  async time<T>(runs: number, trip: () => Promise<T>): Promise<T> {
    const [started, idle] = [performance.now(), performance.nodeTiming.idleTime];
    const result = await trip();
    const [least, most] = [performance.nodeTiming.idleTime - idle, performance.now() - started];
    this.ms = Math.min(Math.max(this.ms, least / runs), most / runs);
    return result;
  }

  rest(): void {
    this.restsUntil = performance.now() + REST_MS;
  }
}

interface Member {
  readonly binding: Binding;
  readonly alone: () => Promise<TextRow[]>;
  readonly settle: (rows: TextRow[] | Promise<TextRow[]>) => void;
}

type Forming = Map<Pace, { readonly sql: string; readonly members: Member[] }>;

/** Runs a statement once for each binding in one round trip. `watch` is given a way to cancel it, once it is sent. */
export type RunEach = (
  sql: string,
  bindings: readonly Binding[],
  watch: (cancel: () => void) => void,
) => Promise<TextRow[][]>;

/**
 * Sends the runs of one quick statement that meet in a turn of the event loop down one connection together, since a
 * round trip costs both ends more than such a statement does. Each run keeps its own values and rows. If anything
 * goes wrong, every member runs again alone, and so gets its own error and can be cancelled singly.
 */
export class Pipelines {
  /** Made anew for each turn. A Map that lasted would keep its former members from being collected young. */
  private forming: Forming | undefined;

  constructor(private readonly runEach: RunEach) {}

  /** Only for a statement that writes nothing. `pace` belongs to it. */
  read(sql: string, binding: Binding, pace: Pace, runAlone: () => Promise<TextRow[]>): Promise<TextRow[]> {
    const alone = (): Promise<TextRow[]> => pace.time(1, runAlone);
    if (pace.room === 1) return alone();
    return new Promise((settle) => {
      const member = { binding, alone, settle };
      const forming = (this.forming ??= this.startTurn());
      if (!forming.get(pace)?.members.push(member)) forming.set(pace, { sql, members: [member] });
    });
  }

  private startTurn(): Forming {
    const forming: Forming = new Map();
    // This comes after all the promise jobs that are waiting, which bring the other members.
    process.nextTick(() => {
      this.forming = undefined;
      for (const [pace, { sql, members }] of forming) this.depart(sql, pace, members);
    });
    return forming;
  }

  private depart(sql: string, pace: Pace, members: Member[]): void {
    for (let trips = Math.ceil(members.length / pace.room); trips > 0; trips--) {
      const some = members.splice(0, Math.ceil(members.length / trips));
      if (some.length > 1) void this.send(sql, pace, some);
      else runSingly(some);
    }
  }

  private async send(sql: string, pace: Pace, members: readonly Member[]): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    let isOver = false;
    const giveUp = (): void => {
      if (isOver) return;
      isOver = true;
      pace.rest();
      runSingly(members);
    };
    const watch = (cancel: () => void): void => {
      const stalled = (): void => {
        if (!isOver) cancel();
        giveUp();
      };
      // Timers run before sockets are read, and the reply may be waiting in one.
      timer = setTimeout(() => setImmediate(stalled), STALL_MS);
    };
    try {
      const bindings = members.map(({ binding }) => binding);
      const results = await pace.time(members.length, () => this.runEach(sql, bindings, watch));
      isOver = true;
      members.forEach(({ settle }, index) => settle(results[index] ?? []));
    } catch (error) {
      // Where no connection was to be had, none would be for the members either.
      if (timer) giveUp();
      else for (const { settle } of members) settle(Promise.reject(error as Error));
    } finally {
      clearTimeout(timer);
    }
  }
}

function runSingly(members: readonly Member[]): void {
  for (const { alone, settle } of members) settle(alone());
}
