import { isDeepStrictEqual } from "node:util";

export const TIME_LIMIT_MS = 1000;
/** Past its limit, a request may wait 2 s for the server to confirm a cancel or a commit. */
export const MARGIN_MS = 3000;
export const RECOVERY_MS = 5000;

/** One request, and what came of it. */
export interface Outcome {
  readonly operation: string;
  readonly owner: number;
  /** No other request has it. */
  readonly token: number;
  /** How many entries it writes. */
  readonly parts: number;
  /** The seed, and the faults under way when it began and ended. */
  readonly during: string;
  readonly began: number;
  readonly ended: number;
  /** How long the machine stalled meanwhile, which the gateway's own time limit counts. */
  readonly stalled: number;
  /**
   * `committed` acknowledges a write whose result could not be read. `stale` is a read that misses an acknowledged write.
   * `wrong` is any answer that no fault excuses.
   */
  readonly result: "served" | "committed" | "refused" | "unknown" | "stale" | "wrong";
  /** Whether the address led to a copy that lags. */
  readonly mayBeStale: boolean;
  /** The tokens of the entries that a read was shown. */
  readonly seen: readonly number[];
  readonly answer: string;
}

export interface Entry {
  readonly owner: number;
  readonly token: number;
  readonly part: number;
}

export const isAcknowledged = ({ result }: Outcome) => result === "served" || result === "committed";

export const wholeWrite = ({ owner, token, parts }: Pick<Outcome, "owner" | "token" | "parts">): Entry[] =>
  Array.from({ length: parts }, (_, index) => ({ owner, token, part: index + 1 }));

/** Compares what callers were told with the entries that the database holds at the end, in order of part. */
export function violationsOf(outcomes: readonly Outcome[], entries: readonly Entry[]): string[] {
  const stored = new Map<number, Entry[]>();
  for (const entry of entries) stored.set(entry.token, [...(stored.get(entry.token) ?? []), entry]);
  const requested = new Set(outcomes.map(({ token }) => token));

  function* problemsOf(outcome: Outcome) {
    const { result, token, began, ended, seen } = outcome;
    if (result === "wrong") yield "got a wrong answer";
    if (result === "stale" && !outcome.mayBeStale) yield "missed an acknowledged write";
    if (seen.some((each) => !stored.has(each))) yield "saw a write that does not stand";
    if (ended - began > TIME_LIMIT_MS + MARGIN_MS) yield `took ${Math.round(ended - began)} ms`;
    const standing = stored.get(token) ?? [];
    const whole = wholeWrite(outcome);
    const allowed = isAcknowledged(outcome) ? [whole] : result === "refused" ? [[]] : [whole, []];
    if (!allowed.some((each) => isDeepStrictEqual(each, standing)))
      yield `was ${result}, and left ${JSON.stringify(standing)}`;
  }

  return [
    ...outcomes.flatMap((outcome) =>
      [...problemsOf(outcome)].map(
        (problem) => `${outcome.during}: ${outcome.operation} ${outcome.token} ${problem}: ${outcome.answer}`,
      ),
    ),
    ...[...stored.keys()].filter((token) => !requested.has(token)).map((token) => `nobody wrote ${token}`),
  ];
}
