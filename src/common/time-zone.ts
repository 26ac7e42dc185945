import { AsyncLocalStorage } from "node:async_hooks";

/** Offsets are minutes east of UTC. `at` is the first second of `after`, and means nothing if they are equal. */
export interface OffsetChange {
  readonly before: number;
  readonly after: number;
  readonly at: number;
}

const DAY = 86_400;
/** The days that a `Date` can name, less a margin. */
const MAX_DAY = 99_999_990;
const MAX_KNOWN_DAYS = 100_000;
/** The widest offset that XML Schema can write. A few zones were beyond it before 1870. */
const MAX_OFFSET = 14 * 60;

const zonesByName = new Map<string, TimeZone>();

/** A zone of the IANA database. Times are whole seconds since 1970, which only ever select an offset. */
export class TimeZone {
  private readonly changesByDay = new Map<number, OffsetChange>();

  private constructor(
    readonly name: string,
    private readonly format: Intl.DateTimeFormat,
  ) {}

  /** All names of one zone give the same object. Undefined for an unknown name. */
  static named(name: string): TimeZone | undefined {
    // Newer versions of Node also take offsets, whose sign PostgreSQL would read the other way.
    if (!/^[a-z]/i.test(name)) return undefined;
    try {
      const format = new Intl.DateTimeFormat("en-US", { timeZone: name, timeZoneName: "longOffset" });
      const { timeZone } = format.resolvedOptions();
      const zone = zonesByName.get(timeZone) ?? new TimeZone(timeZone, format);
      zonesByName.set(timeZone, zone);
      return zone;
    } catch (error) {
      if (error instanceof RangeError) return undefined;
      throw error;
    }
  }

  offsetAt(seconds: number): number {
    const { before, after, at } = this.changeNear(seconds);
    return seconds < at ? before : after;
  }

  currentOffset(): number {
    return this.offsetAt(Date.now() / 1000);
  }

  /** The change of offset within a day or so, which is as near to a clock's reading as to the instant. */
  changeNear(seconds: number): OffsetChange {
    const day = Math.max(-MAX_DAY, Math.min(Math.floor(seconds / DAY), MAX_DAY));
    let change = this.changesByDay.get(day);
    if (!change) {
      if (this.changesByDay.size >= MAX_KNOWN_DAYS) this.changesByDay.clear();
      this.changesByDay.set(day, (change = this.changeBetween((day - 1) * DAY, (day + 2) * DAY)));
    }
    return change;
  }

  private changeBetween(start: number, end: number): OffsetChange {
    const [before, after] = [this.lookUp(start), this.lookUp(end)];
    let [low, at] = [start, end];
    while (before !== after && at - low > 1) {
      const middle = Math.floor((low + at) / 2);
      if (this.lookUp(middle) === before) low = middle;
      else at = middle;
    }
    return { before, after, at };
  }

  private lookUp(seconds: number): number {
    const [, sign, hours = 0, minutes = 0] =
      /GMT([-+−])(\d+):(\d+)/.exec(this.format.format(seconds * 1000)) ?? [];
    const offset = Math.min(Number(hours) * 60 + Number(minutes), MAX_OFFSET);
    return sign === "+" ? offset : 0 - offset;
  }
}

/** Values are compared in too many places to be handed a zone, and one process may hold several dataspaces. */
const implicit = new AsyncLocalStorage<TimeZone | undefined>();

/** The zone of dates and times that have none, in the work that is running. Undefined is UTC. */
export function implicitZone(): TimeZone | undefined {
  return implicit.getStore();
}

/** Costs nothing in a process that never has a zone. */
export function withImplicitZone<T>(zone: TimeZone | undefined, work: () => T): T {
  return zone === implicitZone() ? work() : implicit.run(zone, work);
}
