import type { Fault, FaultProxy, Point } from "../support/fault-proxy.js";
import { javaProcessesOf } from "../support/java-processes.js";
import type { PrivateServer } from "../support/private-servers.js";
import type { Random } from "../support/random.js";
import { markOf, OPERATION_NAMES, type Callers } from "./callers.js";
import type { FairClock } from "./fair-clock.js";
import { TIME_LIMIT_MS, type Outcome } from "./invariants.js";
import { DATABASE } from "./servers.js";

/** What a fault can act on. */
export interface Scene {
  readonly random: Random;
  readonly clock: FairClock;
  readonly callers: Callers;
  readonly gatewayPid: number | undefined;
  readonly primary: PrivateServer;
  /** The address that the gateway knows. */
  readonly proxy: FaultProxy;
  /** Other addresses: of the primary, and of a read-only server. */
  readonly detour: FaultProxy;
  readonly readOnly: FaultProxy;
  /** Names what is about to happen, for the message of a violation. */
  announce(detail: string): void;
  /** Counts a fault that was seen to strike. */
  count(): void;
}

const EVIDENCE_MS = 10_000;
const COMMIT = /COMMIT(?!TED)/;
const MOMENTS = ["before", "after", "answered"] as const;
const DIRECTIONS = ["toServer", "toClient"] as const;

const shown = (...parts: object[]) =>
  parts.flatMap((part) => Object.entries(part).map(([name, value]) => `${name}=${value}`)).join(" ");
const pause = ({ clock }: Scene, ms: number) => clock.until(() => false, ms);
/** Shorter than a request's time limit, or longer. */
const hold = (scene: Scene) => pause(scene, scene.random.below(2 * TIME_LIMIT_MS));
const oneWayOrBoth = (random: Random) => (random.chance(0.5) ? {} : { direction: random.pick(DIRECTIONS) });

async function witness(scene: Scene, evidence: () => boolean) {
  if (!(await scene.clock.until(evidence, EVIDENCE_MS))) throw new Error("The fault did not strike.");
  scene.count();
}

function growthOf(count: () => number) {
  const before = count();
  return () => count() > before;
}

const failureIn = ({ callers }: Scene, matches: (outcome: Outcome) => boolean = () => true) =>
  growthOf(() => callers.outcomes.filter((each) => each.result !== "served" && matches(each)).length);

const inOperation = (random: Random, operation: string): Point => ({
  at: new RegExp(markOf(operation)),
  when: random.pick(MOMENTS),
});
const atSomeByte = (random: Random): Point => ({
  at: random.below(3000),
  direction: random.pick(DIRECTIONS),
});

async function strikeAt(scene: Scene, point: Point, fault: Fault) {
  scene.announce(shown(point, fault));
  let hasStruck = false;
  const arm = () => void scene.proxy.strikeAt(point, fault).then(() => (hasStruck = true));
  arm();
  // The connection that reached the point may have closed before its answer came.
  if (!(await scene.clock.until(() => hasStruck, EVIDENCE_MS / 2))) arm();
  await witness(scene, () => hasStruck);
}

/** Cuts one connection at every point in turn. */
const cuts = (kind: "reset" | "close") => async (scene: Scene) => {
  const { random, proxy } = scene;
  const points = [
    ...OPERATION_NAMES.map((operation) => inOperation(random, operation)),
    ...MOMENTS.map((when) => ({ at: COMMIT, when })),
    atSomeByte(random),
    atSomeByte(random),
  ];
  for (const point of points)
    await strikeAt(scene, point, random.chance(0.25) ? { kind, direction: "toClient" } : { kind });
  const logIn = strikeAt(scene, { at: new RegExp(DATABASE), when: random.pick(MOMENTS) }, { kind });
  proxy.strike({ kind }, "old");
  await logIn;
};

/** Silences single connections: one at a commit, and two elsewhere. */
const silences = (kind: "freeze" | "lose") => async (scene: Scene) => {
  const { random } = scene;
  const points = [
    { at: COMMIT, when: random.pick(MOMENTS) },
    inOperation(random, random.pick(OPERATION_NAMES)),
    random.chance(0.5) ? inOperation(random, "update") : atSomeByte(random),
  ];
  for (const point of points) await strikeAt(scene, point, { kind, ...oneWayOrBoth(random) });
  if (kind === "freeze") await hold(scene);
};

async function strikeAll(scene: Scene, fault: Fault) {
  const { proxy, random } = scene;
  const connections = random.pick(["old", "new", "both"] as const);
  scene.announce(shown(fault, { connections }));
  if (connections === "new") proxy.strike({ kind: "reset" }, "old");
  proxy.strike(fault, connections);
  // A packet on a cut connection is hindered too, so those have to be gone first.
  if (connections === "new")
    await scene.clock.until(
      growthOf(() => proxy.accepted),
      EVIDENCE_MS,
    );
  await witness(
    scene,
    growthOf(() => proxy.hindered),
  );
  await hold(scene);
}

/** Each returns once it has been seen to strike and has lasted its time. The database is back when the proxy then heals. */
export const FAULTS: Record<string, (scene: Scene) => Promise<void>> = {
  reset: cuts("reset"),
  close: cuts("close"),
  "freeze one": silences("freeze"),
  "black hole for one": silences("lose"),
  "freeze all": (scene) => strikeAll(scene, { kind: "freeze", ...oneWayOrBoth(scene.random) }),
  "black hole for all": (scene) => strikeAll(scene, { kind: "lose", ...oneWayOrBoth(scene.random) }),
  delay: (scene) =>
    strikeAll(scene, {
      kind: "delay",
      ms: scene.random.pick([30, 150, 400, 1200]),
      ...oneWayOrBoth(scene.random),
    }),

  async refuse(scene) {
    scene.proxy.refuse();
    scene.proxy.strike({ kind: scene.random.pick(["reset", "close"] as const) }, "old");
    const { accepted } = scene.proxy;
    const hasFailed = failureIn(scene, ({ parts }) => parts === 0);
    await witness(scene, () => hasFailed() && scene.proxy.accepted === accepted);
    await hold(scene);
  },

  /** The old address goes silent, and the database is at the new one from the start. */
  async move(scene) {
    const { proxy, detour } = scene;
    proxy.redirect(detour.url);
    proxy.strike({ kind: "lose" }, "old");
    await witness(
      scene,
      growthOf(() => proxy.hindered),
    );
  },

  /** The address leads to a read-only server for a while. Connections made then stay with that server. */
  async "read-only"(scene) {
    const { proxy, readOnly, primary, callers, clock } = scene;
    callers.circumstances.mayBeStale = true;
    proxy.redirect(readOnly.url);
    proxy.strike({ kind: "reset" }, "old");
    await clock.until(
      growthOf(() => readOnly.accepted),
      EVIDENCE_MS,
    );
    const since = clock.now();
    await witness(
      scene,
      failureIn(scene, ({ parts, began }) => parts > 0 && began > since),
    );
    await hold(scene);
    proxy.redirect(primary.url);
  },

  /** Another process serves the same data. */
  async restart(scene) {
    const hasFailed = failureIn(scene);
    await scene.primary.stop();
    await witness(scene, hasFailed);
    await scene.primary.start();
  },
};

/** A source over JDBC has one more thing to lose. */
export const JDBC_FAULTS: typeof FAULTS = {
  ...FAULTS,

  /** Java is killed with a commit on its way. */
  async "java killed"(scene) {
    const [java] = javaProcessesOf(scene.gatewayPid);
    await strikeAt(scene, { at: COMMIT, when: scene.random.pick(MOMENTS) }, { kind: "freeze" });
    process.kill(java!.pid, "SIGKILL");
    // The clock leaves out the gateway's stalls but not Java's, so its start does not count as recovery.
    if (
      !(await scene.clock.until(
        growthOf(() => scene.proxy.accepted),
        6 * EVIDENCE_MS,
      ))
    )
      throw new Error("Java was not started again.");
  },
};
