import { performance } from "node:perf_hooks";
import type { Binding, Pipelines, Query, RunEach, TextRow } from "../../connections/driver.js";

/** A longer pipeline saves little more, and the gateway and the database would take turns instead of overlapping. */
const MAX_MEMBERS = 8;
/** The last member of a pipeline is expected to wait no longer than this for those before it. */
const BUDGET_MS = 4;
/** A pipeline that takes this long is given up, since one slow member holds up the rest. */
const STALL_MS = 250;
/** After a pipeline has failed, its statement runs singly for this long. */
const SUSPEND_MS = 10_000;

/** How long one run of a statement takes, as an estimate that every round trip corrects. */
class Timing {
  private ms = Infinity;
  private suspendedUntil = 0;

  /** How many runs of it may share a round trip. */
  get maxMembers(): number {
    if (this.suspendedUntil > 0 && performance.now() < this.suspendedUntil) return 1;
    return Math.max(1, Math.min(MAX_MEMBERS, Math.floor(BUDGET_MS / this.ms)));
  }

  /**
   * Times a round trip that carries so many runs. A busy process reads a reply late, so the true time lies between
   * how long the process sat idle and how long it waited in all. The estimate is moved into that range.
   */
  async time<T>(runs: number, roundTrip: () => Promise<T>): Promise<T> {
    const [started, idle] = [performance.now(), performance.nodeTiming.idleTime];
    const result = await roundTrip();
    const [least, most] = [performance.nodeTiming.idleTime - idle, performance.now() - started];
    this.ms = Math.min(Math.max(this.ms, least / runs), most / runs);
    return result;
  }

  suspendPipelines(): void {
    this.suspendedUntil = performance.now() + SUSPEND_MS;
  }
}

const timings = new WeakMap<object, Timing>();

export function timingOf(statement: object): Timing {
  let timing = timings.get(statement);
  if (!timing) timings.set(statement, (timing = new Timing()));
  return timing;
}

/** One run of a statement, waiting for its pipeline to be sent. */
interface Member {
  readonly binding: Binding;
  readonly alone: () => Promise<TextRow[]>;
  readonly settle: (rows: TextRow[] | Promise<TextRow[]>) => void;
}

/** The runs that this turn of the event loop has asked for so far, by statement. */
type Waiting = Map<Timing, { readonly sql: string; readonly members: Member[] }>;

/**
 * Sends the runs of one quick statement that meet in a turn of the event loop down one connection together, since a
 * round trip costs both ends more than such a statement does. Each run keeps its own values and rows. If anything
 * goes wrong, every member runs again alone, and so gets its own error and can be cancelled singly.
 */
export class PostgresPipelines implements Pipelines {
  /** Made anew for each turn. With one lasting Map, V8 would keep the rows of past runs until a full collection. */
  private waiting: Waiting | undefined;

  constructor(private readonly runEach: RunEach) {}

  read(query: Query, statement: object, runAlone: () => Promise<TextRow[]>): Promise<TextRow[]> {
    const timing = timingOf(statement);
    const alone = (): Promise<TextRow[]> => timing.time(1, runAlone);
    if (timing.maxMembers === 1) return alone();
    return new Promise((settle) => {
      const member = { binding: query, alone, settle };
      const waiting = (this.waiting ??= this.startTurn());
      if (!waiting.get(timing)?.members.push(member))
        waiting.set(timing, { sql: query.sql, members: [member] });
    });
  }

  private startTurn(): Waiting {
    const waiting: Waiting = new Map();
    // This comes after all the promise jobs that are waiting, which bring the other members.
    process.nextTick(() => {
      this.waiting = undefined;
      for (const [timing, { sql, members }] of waiting) this.sendAll(sql, timing, members);
    });
    return waiting;
  }

  private sendAll(sql: string, timing: Timing, members: Member[]): void {
    for (let pipelines = Math.ceil(members.length / timing.maxMembers); pipelines > 0; pipelines--) {
      const some = members.splice(0, Math.ceil(members.length / pipelines));
      if (some.length > 1) void this.send(sql, timing, some);
      else runSingly(some);
    }
  }

  private async send(sql: string, timing: Timing, members: readonly Member[]): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    let isOver = false;
    const giveUp = (): void => {
      if (isOver) return;
      isOver = true;
      timing.suspendPipelines();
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
      const results = await timing.time(members.length, () => this.runEach(sql, bindings, watch));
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
