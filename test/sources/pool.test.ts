import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { Database } from "../../src/sources/sql/connections/database.js";
import type { Driver, TextRow } from "../../src/sources/sql/connections/driver.js";
import { Pool } from "../../src/sources/sql/connections/pool.js";

/** The rules that depend on the clock, which is faked, against a server that exists only as these fields. */
interface Session {
  readonly id: number;
  isSilent: boolean;
  /** Ends the statement `slow`. */
  finish?: (() => void) | undefined;
}

const never = <T>() => new Promise<T>(() => undefined);
const COMMANDS = { ping: "ping", readOnly: { begin: [], end: [] }, snapshot: { begin: [], recover: [] } };
const pass = (ms: number) => vi.advanceTimersByTimeAsync(ms);

function start(size: number) {
  const server = {
    isGone: false,
    limit: Infinity,
    opened: 0,
    cancels: 0,
    pings: 0,
    open: new Set<Session>(),
  };
  const driver: Driver<Session> = {
    async connect() {
      if (server.isGone) await never();
      if (server.open.size >= server.limit) throw new Error("limit");
      const session = { id: ++server.opened, isSilent: false };
      server.open.add(session);
      return session;
    },
    async execute(session, { sql }): Promise<TextRow[]> {
      if (sql === COMMANDS.ping) server.pings++;
      if (session.isSilent) await never();
      if (sql === "slow") await new Promise<void>((finish) => (session.finish = finish));
      session.finish = undefined;
      return [[String(session.id)]];
    },
    cancel: () => Promise.resolve(void server.cancels++),
    reset: (session) => (session.isSilent ? never() : Promise.resolve(true)),
    close: (session) => (session.isSilent ? never() : Promise.resolve()),
    destroy: (session) => void server.open.delete(session),
    isAtWork: (session) => Promise.resolve(session.finish !== undefined),
    isAtConnectionLimit: (error) => (error as Error).message === "limit",
    faultOf: () => "other",
  };
  const database = new Database("db", driver, COMMANDS, new Pool(driver, size, COMMANDS.ping));
  /** `result` becomes the number of the session that answered, or the error's message. */
  function read(sql = "quick", signal: AbortSignal | null = new AbortController().signal) {
    const outcome: { result?: string | null | undefined } = {};
    database.run({ sql, values: [] }, signal ?? undefined).then(
      (rows) => (outcome.result = rows[0]![0]),
      (error: Error) => (outcome.result = error.message),
    );
    return outcome;
  }
  async function warmAndSilence() {
    for (let count = 0; count < size; count++) read();
    await pass(1);
    for (const session of server.open) session.isSilent = true;
  }
  return { server, database, read, warmAndSilence };
}

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

test("everyone who waits for a server that is gone is refused after 4 s", async () => {
  const { server, read } = start(2);
  server.isGone = true;
  const reads = Array.from({ length: 12 }, () => read());
  await pass(4000);
  expect(new Set(reads.map(({ result }) => result))).toEqual(
    new Set(['Source "db" is unavailable: the connection timed out.']),
  );
  server.isGone = false;
  const later = read();
  await pass(1);
  expect(later.result).toBe("1");
});

test("attempts that hang do not delay the return of the server", async () => {
  const { server, database, read } = start(1);
  server.isGone = true;
  const waiting = read();
  void database.answers();
  await pass(500);
  server.isGone = false;
  await pass(1000);
  expect([waiting.result, await database.answers()]).toEqual(["1", true]);
});

test("one check finds all the idle connections that have fallen silent", async () => {
  const { server, read, warmAndSilence } = start(5);
  await warmAndSilence();
  await pass(1500);
  const next = read();
  await pass(1010);
  expect([Number(next.result) > 5, server.open.size]).toEqual([true, 1]);
});

test("a read needs no ping after a pause, however slow it is, until a connection has died in one", async () => {
  const { server, database, read, warmAndSilence } = start(1);
  read();
  await pass(5000);
  const slow = read("slow");
  await pass(5000);
  [...server.open][0]!.finish!();
  await pass(5000);
  expect([slow.result, server.pings]).toEqual(["1", 0]);
  void (await database.acquire()).release();
  expect(server.pings).toBe(1);

  await warmAndSilence();
  await pass(5000);
  read();
  await pass(5000);
  read();
  await pass(1);
  expect(server.pings).toBe(2);
});

test("a read after a pause is refused after 6 s if the server has gone", async () => {
  const { server, read, warmAndSilence } = start(2);
  await warmAndSilence();
  server.isGone = true;
  await pass(1500);
  const next = read();
  await pass(6010);
  expect(next.result).toMatch(/unavailable/);
});

test("a pool full of silent statements makes room, long before they time out", async () => {
  const { read, warmAndSilence } = start(2);
  await warmAndSilence();
  const [stuck, , queued] = [read(), read(), read()];
  await pass(2000);
  expect(stuck.result).toBeUndefined();
  expect(Number(queued.result)).toBeGreaterThan(2);
});

test("a read without a deadline is sent again when its connection is silent", async () => {
  const { read, warmAndSilence } = start(2);
  await warmAndSilence();
  const catalog = read("quick", null);
  await pass(3000);
  expect(Number(catalog.result)).toBeGreaterThan(2);
});

test("a busy pool keeps its size and its statements, and is ready", async () => {
  const { server, database, read } = start(2);
  const [slow, , queued] = [read("slow", null), read("slow"), read()];
  await pass(45_000);
  expect([slow.result, queued.result, server.open.size]).toEqual([undefined, undefined, 2]);
  expect(await database.answers()).toBe(true);
  [...server.open][0]!.finish!();
  await pass(1);
  expect([slow.result, queued.result]).toEqual(["1", "1"]);
});

test("at the server's limit, callers wait for the connections that there are", async () => {
  const { server, database, read } = start(3);
  server.limit = 1;
  const [, queued] = [read("slow"), read()];
  await pass(5000);
  expect([queued.result, await database.answers()]).toEqual([undefined, true]);
  [...server.open][0]!.finish!();
  await pass(1);
  expect(queued.result).toBe("1");
});

test("a dead pool is not ready", async () => {
  const { server, database, read, warmAndSilence } = start(1);
  await warmAndSilence();
  server.isGone = true;
  read();
  await pass(1);
  const answer = database.answers();
  await pass(4000);
  expect(await answer).toBe(false);
});

test("a connection that ignores a cancel is destroyed", async () => {
  const { server, read } = start(1);
  const controller = new AbortController();
  read("slow", controller.signal);
  await pass(1);
  controller.abort(new Error("late"));
  await pass(2100);
  expect([server.cancels, server.open.size]).toEqual([1, 0]);
});

test("a session that cannot be reset is not lent again", async () => {
  const { server, database } = start(1);
  const work = database.readOnly(() => Promise.resolve(([...server.open][0]!.isSilent = true)), undefined);
  await pass(2001);
  await work;
  expect(server.open.size).toBe(0);
});

test("connections close when idle, and by age however busy", async () => {
  const { server, read } = start(1);
  for (let seconds = 0; seconds <= 1800; seconds += 20) {
    read();
    await pass(20_000);
  }
  expect([server.opened, server.open.size]).toEqual([2, 1]);
  await pass(11_000);
  expect([server.open.size, vi.getTimerCount()]).toEqual([0, 0]);
});

test("closing takes 2 s at most, and leaves nothing open", async () => {
  const { server, database, read, warmAndSilence } = start(2);
  await warmAndSilence();
  const reads = [read(), read(), read()];
  await pass(1);
  const closed = vi.fn();
  void database.close().then(closed);
  await pass(2000);
  expect(closed).toHaveBeenCalled();
  expect(server.open.size).toBe(0);
  for (const { result } of reads) expect(result).toBe('Source "db" is unavailable: it has been closed.');
});
