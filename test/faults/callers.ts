import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { bearer, inSeconds } from "../access/identity-support.js";
import { seeded, type Random } from "../support/random.js";
import type { FairClock } from "./fair-clock.js";
import { isAcknowledged, wholeWrite, type Entry, type Outcome } from "./invariants.js";
import { accountId, ACCOUNTS_EACH, accountsOf, OWNERS, slotId } from "./ledger.js";

interface Turn {
  readonly owner: number;
  readonly token: number;
  /** A quoted value that reaches the database, by which the proxy finds this operation in any protocol. */
  readonly mark: string;
  readonly random: Random;
  /** The caller's earlier writes. */
  readonly writes: readonly Outcome[];
}

interface Request {
  readonly query: string;
  readonly parts?: number;
  /** Judges the field's value in an answer without errors. */
  judge(value: unknown): Outcome["result"];
  /** The same, beside an error. By default the value must be empty. */
  allowsPartial?(value: unknown): boolean;
}

const expecting = (expected: unknown) => (value: unknown) =>
  isDeepStrictEqual(value, expected) ? "served" : "wrong";
const isEmpty = (value: unknown) => value === undefined || value === null || isDeepStrictEqual(value, []);

const OPERATIONS = {
  accounts({ owner, mark, random }: Turn): Request {
    const least = accountId(0, 1 + random.below(ACCOUNTS_EACH));
    const accounts = accountsOf(owner).filter(({ id }) => id >= least);
    const withoutNotes = accounts.map((account) => ({ ...account, notes: [] }));
    return {
      query: `{ result: account(where: { id: { gte: ${least} }, mark: { neq: ${mark} } }) { id owner notes: getNote { id owner } } }`,
      judge: expecting(accounts),
      allowsPartial: (value) => isEmpty(value) || isDeepStrictEqual(value, withoutNotes),
    };
  },
  entries({ mark, writes, token }: Turn): Request {
    const recent = writes.slice(-4);
    return {
      query: `{ result: entry(where: { token: { gte: ${recent[0]?.token ?? token} }, mark: { neq: ${mark} } }, orderBy: [{ token: ASC }, { part: ASC }]) { owner token part } }`,
      judge(value) {
        if (!Array.isArray(value)) return "wrong";
        const isShown = (write: Outcome) => value.some((entry: Entry) => entry.token === write.token);
        if (!isDeepStrictEqual(value, recent.filter(isShown).flatMap(wholeWrite))) return "wrong";
        return recent.some((write) => isAcknowledged(write) && !isShown(write)) ? "stale" : "served";
      },
    };
  },
  function: ({ token, mark }: Turn): Request => ({
    query: `{ result: echo(what: ${token}, how: ${mark}) }`,
    judge: expecting(`${JSON.parse(mark)}${token}`),
  }),
  insert: ({ token, mark }: Turn): Request => ({
    query: `mutation { result: createEntry(input: [{ token: ${token}, part: 1, mark: ${mark} }]) { __typename } }`,
    parts: 1,
    judge: (value) => (Array.isArray(value) && value.length === 1 ? "served" : "wrong"),
  }),
  update: ({ owner, token, mark, writes }: Turn): Request => ({
    query: `mutation { result: updateSlot(changes: [{ key: { id: ${slotId(owner, writes.length)} }, set: { token: ${token}, mark: ${mark} } }]) }`,
    parts: 1,
    judge: expecting(1),
  }),
  transfer: ({ owner, token, mark }: Turn): Request => ({
    query: `mutation { result: transfer(who: ${owner}, what: ${token}, how: ${mark}) }`,
    parts: 3,
    judge: (value) => (Number(value) === 3 ? "served" : "wrong"),
  }),
  procedure: ({ owner, token, mark }: Turn): Request => ({
    query: `mutation { result: book(who: ${owner}, what: ${token}, how: ${mark}) }`,
    parts: 2,
    judge: expecting(true),
  }),
};

export const OPERATION_NAMES = Object.keys(OPERATIONS) as (keyof typeof OPERATIONS)[];
export const markOf = (operation: string) => `~${operation}~`;
export const READINESS = "readyz";

const OUTAGES = ["SOURCE_UNAVAILABLE", "TIMEOUT"];
/** A request that takes this long will never end. */
const GIVE_UP_MS = 30_000;

interface Answer {
  readonly data?: { result: unknown } | null;
  readonly errors?: readonly { message: string; extensions?: { code?: string } }[];
}

type Verdict = Pick<Outcome, "result" | "answer" | "seen">;

function judge(request: Request, body: string): Verdict {
  const { data, errors } = JSON.parse(body) as Answer;
  const answer = errors
    ? errors.map(({ message, extensions }) => `${extensions?.code}: ${message}`).join(" ")
    : body;
  const value = data?.result;
  const seen = Array.isArray(value) ? value.flatMap((row: Partial<Entry>) => row.token ?? []) : [];
  if (!errors) return { result: request.judge(value), answer, seen };
  const isOutage = errors.every(({ extensions }) => OUTAGES.includes(extensions?.code ?? ""));
  if (!isOutage || !(request.allowsPartial ?? isEmpty)(value)) return { result: "wrong", answer: body, seen };
  const says = (words: string) => errors.some(({ message }) => message.includes(words));
  const result = says("may or may not")
    ? "unknown"
    : says("The write was committed")
      ? "committed"
      : "refused";
  return { result, answer, seen };
}

/** One caller for each owner, and one that asks `/readyz`. Each sends request after request until `stop`. */
export function startCallers(url: string, seed: number, clock: FairClock) {
  const outcomes: Outcome[] = [];
  const circumstances = { during: "no fault", mayBeStale: false };
  let lastToken = 0;
  let isStopped = false;

  async function record(
    about: Pick<Outcome, "operation" | "owner" | "token" | "parts">,
    send: (signal: AbortSignal) => Promise<Verdict>,
  ) {
    const { during, mayBeStale } = circumstances;
    const began = clock.now();
    const stalledBefore = clock.stalled();
    const verdict = await send(AbortSignal.timeout(GIVE_UP_MS)).catch((error: Error): Verdict => ({
      result: "wrong",
      answer: `${error} ${error.cause ?? ""}`,
      seen: [],
    }));
    const span = during === circumstances.during ? during : `${during}, until ${circumstances.during}`;
    const outcome = {
      ...about,
      ...verdict,
      during: span,
      began,
      ended: clock.now(),
      stalled: clock.stalled() - stalledBefore,
      mayBeStale: mayBeStale || circumstances.mayBeStale,
    };
    outcomes.push(outcome);
    return outcome;
  }

  async function call(owner: number) {
    const random = seeded(seed * 100 + owner);
    const identity = await bearer({ sub: `owner${owner}`, owner, exp: inSeconds(86_400) });
    const headers = { ...identity, "content-type": "application/json" };
    const writes: Outcome[] = [];
    while (!isStopped) {
      const operation = random.pick(OPERATION_NAMES);
      const token = ++lastToken;
      const request = OPERATIONS[operation]({ owner, token, mark: `"${markOf(operation)}"`, random, writes });
      const { query, parts = 0 } = request;
      const outcome = await record({ operation, owner, token, parts }, async (signal) => {
        const response = await fetch(`${url}/graphql`, {
          method: "POST",
          headers,
          body: JSON.stringify({ query }),
          signal,
        });
        return judge(request, await response.text());
      });
      if (parts > 0) writes.push(outcome);
      // On a loaded machine callers ease off, or each would time out for waiting on the others.
      await sleep(random.below(80) + Math.min(3 * outcome.stalled, 2000));
    }
  }

  async function probe() {
    while (!isStopped) {
      await record({ operation: READINESS, owner: 0, token: ++lastToken, parts: 0 }, async (signal) => {
        const response = await fetch(`${url}/readyz`, { signal });
        const result = response.status === 200 ? "served" : response.status === 503 ? "refused" : "wrong";
        return { result, answer: await response.text(), seen: [] };
      });
      await sleep(150);
    }
  }

  const loops = [...OWNERS.map(call), probe()];
  return {
    outcomes,
    circumstances,
    async stop() {
      isStopped = true;
      await Promise.all(loops);
    },
  };
}

export type Callers = ReturnType<typeof startCallers>;
