import { isDeepStrictEqual } from "node:util";
import { onTestFinished, vi } from "vitest";

export interface Outcome {
  readonly query: string;
  readonly status: number;
  readonly body: {
    readonly data?: unknown;
    readonly errors?: readonly { path: (string | number)[]; extensions?: { code: string } }[];
    /** The text or the error of a request that got no JSON answer. */
    readonly failure?: unknown;
  };
}

export async function post(url: string, query: string): Promise<Outcome> {
  try {
    const response = await fetch(url, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify({ query }),
      signal: AbortSignal.timeout(45_000),
    });
    const text = await response.text();
    const isJson = response.headers.get("content-type")?.includes("json");
    return { query, status: response.status, body: isJson ? JSON.parse(text) : { failure: text } };
  } catch (error) {
    return { query, status: 0, body: { failure: error } };
  }
}

/** Clients that each send one request after another, until they are stopped. */
export function startLoad(url: string, clients: number, queryFor: (turn: number) => string) {
  const outcomes: Outcome[] = [];
  let turn = 0;
  let isStopped = false;
  const loops = Array.from({ length: clients }, async () => {
    while (!isStopped) outcomes.push(await post(url, queryFor(turn++)));
  });
  async function stop() {
    isStopped = true;
    await Promise.all(loops);
  }
  onTestFinished(stop);
  return {
    outcomes,
    stop,
    /** Waits for so many more answers, and gives them. */
    async next(count: number) {
      const from = outcomes.length;
      await vi.waitUntil(() => outcomes.length >= from + count, { timeout: 50_000, interval: 10 });
      return outcomes.slice(from);
    },
  };
}

export const TEAMS = "{ team { name } }";
export const PLAYERS = "{ player(where: { id: { lt: 3 } }) { id } }";
export const ROSTERS = "{ team { name players(where: { id: { lt: 100 } }) { id } } }";
/** Adds a player that `ROSTERS` leaves out. */
export const signing = (turn: number) => `mutation { sign(id: ${turn + 100}) { name } }`;
export const signedId = (query: string) => /sign\(id: (\d+)/.exec(query)?.[1];

function rightAnswer(query: string) {
  if (query === TEAMS) return { data: { team: [{ name: "Reds" }, { name: "Blues" }] } };
  if (query === PLAYERS) return { data: { player: [{ id: 1 }, { id: 2 }] } };
  if (query !== ROSTERS) return { data: { sign: [{ name: "Blues" }] } };
  const team = [
    { name: "Reds", players: [{ id: 1 }, { id: 2 }] },
    { name: "Blues", players: [{ id: 3 }] },
  ];
  return { data: { team } };
}

export const isRight = ({ query, status, body }: Outcome) =>
  status === 200 && isDeepStrictEqual(body, rightAnswer(query));

/** Each field is right, or else empty beside an error that says that its source is away. */
export function isOutage({ query, body: { data, errors = [] } }: Outcome) {
  const expected: object = rightAnswer(query).data;
  for (const { path, extensions } of errors) {
    if (extensions?.code !== "SOURCE_UNAVAILABLE") return false;
    const parent = path.slice(0, -1).reduce((value, step) => Reflect.get(value, step), expected);
    Reflect.set(parent, path.at(-1)!, signedId(query) ? null : []);
  }
  return errors.length > 0 && isDeepStrictEqual(data, expected);
}
