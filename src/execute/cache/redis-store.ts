import { randomBytes } from "node:crypto";
import { once } from "node:events";
import type { Redis } from "ioredis";
import { required } from "../../common/errors.js";
import { within } from "../../common/within.js";
import type { Model } from "../../dataspace/model/model.js";
import { createRedisClient, RETRY_MS, type RedisClient } from "./redis-client.js";
import type { CacheStore, Entry, Found, EntryQuery } from "./store.js";
import { EVERYTHING, withoutChoice } from "./tags.js";

/** A field among the generations that no tag is named like. It says which primary they were last renewed on. */
const PRIMARY = "@primary";

/** Errors by which a connection shows that it may lead to a former primary. */
const MAY_BE_REPLACED = /READONLY|timed out/;

/** Random rather than counted, so that an old generation cannot come back after Redis has lost its data. */
const newGeneration = (): string => randomBytes(9).toString("base64url");

/**
 * Lets gateways with and without `choose` share a Redis. One without it may serve the database of any choice, under
 * tags that name no choice. Each kind must see the other's writes, but a write to one choice must not outdate the
 * entries of the others.
 *
 * So the generation of a tag without a choice has two parts, `A~B`. A write to a choice runs this script, which
 * renews only B. Gateways without `choose` stamp with both parts and renew both; those with it stamp with A alone.
 */
const RENEW_ENDINGS = `
  for at = 2, #ARGV do
    local generation = redis.call("HGET", KEYS[1], ARGV[at]) or ""
    redis.call("HSET", KEYS[1], ARGV[at], string.match(generation, "^[^~]*") .. "~" .. ARGV[1])
  end`;

const withoutChoices = (tags: readonly string[]): string[] => [
  ...new Set(tags.flatMap((tag) => withoutChoice(tag) ?? [])),
];

/** Entries are strings that expire. The generations of a dataspace are one hash, so they are evicted together. */
export class RedisStore implements CacheStore {
  private readonly prefix: string;
  private readonly generationsKey: string;
  /** The invalidations that Redis has not confirmed. Nothing is read from it before they are sent. */
  private readonly owed = new Map<string, symbol>();
  private opening: Promise<RedisClient | undefined> | undefined;
  private problem: string | undefined;
  private retry: NodeJS.Timeout | undefined;
  private isClosed = false;

  constructor(
    private readonly model: Model,
    private readonly url: string,
  ) {
    this.prefix = `${model.config.cache.keyPrefix}:${encodeURIComponent(model.name)}`;
    this.generationsKey = `${this.prefix}:generations`;
  }

  async look(queries: readonly EntryQuery[]): Promise<Found[] | undefined> {
    if (this.retry) return undefined;
    const own = [...new Set(queries.flatMap((query) => query.tags))];
    const tags = [...own, ...withoutChoices(own)];
    const replies = await this.send((redis) =>
      Promise.all([
        redis.hsetnx(this.generationsKey, EVERYTHING, newGeneration()),
        redis.hmget(this.generationsKey, ...tags),
        redis.mget(queries.map(({ key }) => `${this.prefix}:${key}`)),
      ]),
    );
    if (!replies) return undefined;
    const [, values, entries] = replies;
    const generations = new Map(tags.map((tag, index) => [tag, values[index]]));
    if (!generations.get(EVERYTHING)) return undefined;
    const generationOf = (tag: string): string => {
      const common = withoutChoice(tag);
      const generation = generations.get(tag) ?? "";
      return common === undefined
        ? generation
        : `${generation}~${generations.get(common)?.split("~")[0] ?? ""}`;
    };
    return queries.map((query, index) => {
      const stamp = query.tags.map(generationOf).join();
      const entry = entries[index];
      return { stamp, payload: entry?.startsWith(`${stamp} `) ? entry.slice(stamp.length + 1) : undefined };
    });
  }

  async put(key: string, { stamp, payload }: Entry, ttlMs: number): Promise<void> {
    if (this.retry || Buffer.byteLength(payload) > this.model.config.cache.maxBytes) return;
    await this.send((redis) => redis.set(`${this.prefix}:${key}`, `${stamp} ${payload}`, "PX", ttlMs));
  }

  async invalidate(tags: readonly string[]): Promise<string | undefined> {
    for (const tag of tags) this.owed.set(tag, Symbol());
    return (await this.settle()) ? undefined : required(this.problem, "reason why Redis failed");
  }

  async close(): Promise<void> {
    clearTimeout(this.retry);
    this.isClosed = true;
    if (this.owed.size > 0) await this.settle();
    (await this.opening)?.close();
  }

  private async settle(): Promise<boolean> {
    return (await this.send((redis) => redis.ping())) !== undefined;
  }

  /** Commands run in the order that they are sent, so `action` sees the invalidations that go before it. */
  private async send<T>(action: (redis: Redis) => Promise<T>): Promise<T | undefined> {
    const redis = (await (this.opening ??= this.open()))?.redis;
    if (!redis) return undefined;
    if (redis.status !== "ready") return this.fail(this.problem ?? "it is not connected");
    const paying = new Map(this.owed);
    const generations = new Map([...paying.keys()].map((tag) => [tag, newGeneration()]));
    const common = withoutChoices([...paying.keys()]);
    try {
      const [, , result] = await Promise.all([
        paying.size > 0 && redis.hset(this.generationsKey, generations),
        common.length > 0 && redis.eval(RENEW_ENDINGS, 1, this.generationsKey, newGeneration(), ...common),
        action(redis),
      ]);
      for (const [tag, debt] of paying) if (this.owed.get(tag) === debt) this.owed.delete(tag);
      this.problem = undefined;
      return result;
    } catch (error) {
      const asksAgain = this.model.config.cache.sentinels && MAY_BE_REPLACED.test(String(error));
      if (asksAgain && redis.status === "ready") redis.disconnect(true);
      return this.fail(error);
    }
  }

  private fail(cause: unknown): undefined {
    const reason =
      cause instanceof Error ? cause.message || String((cause as { code?: string }).code) : cause;
    if (this.problem === undefined && !this.isClosed)
      process.emitWarning(`Redis cannot be used, so results come from the sources: ${String(reason)}`);
    this.problem = String(reason);
    if (this.retry || this.isClosed) return;
    const attempt = async (): Promise<void> => {
      if (await this.settle()) this.retry = undefined;
      else if (!this.isClosed) this.retry?.refresh();
    };
    this.retry = setTimeout(() => void attempt(), RETRY_MS).unref();
  }

  private async open(): Promise<RedisClient | undefined> {
    const { timeoutMs, sentinels } = this.model.config.cache;
    const client = await createRedisClient(this.model, this.url).catch((error: unknown) => this.fail(error));
    if (!client) return undefined;
    const { redis } = client;
    redis.on("error", (error) => this.fail(error));
    redis.on("close", () => {
      if (this.isClosed) return;
      // While Redis is away, another gateway may write and end before it can say so.
      this.owed.set(EVERYTHING, Symbol());
      this.fail(this.problem ?? "the connection was lost");
    });
    try {
      if (sentinels) await within(timeoutMs * (sentinels.length + 2), this.joinPrimary(redis));
      else await redis.connect();
    } catch (error) {
      if (sentinels) this.owed.set(EVERYTHING, Symbol());
      this.fail(this.problem ?? error);
    }
    return client;
  }

  /**
   * A replica that has become the primary may lack the last invalidations. Gateways that saw it happen purge, having
   * lost their connection. One that starts later finds out from the replication id, which each promotion changes.
   */
  private async joinPrimary(redis: Redis): Promise<void> {
    // While no Sentinel answers, `connect` goes on trying, and only an event tells of the failure.
    await Promise.all([redis.connect(), once(redis, "ready")]);
    const [info, known] = await Promise.all([
      redis.info("replication"),
      redis.hget(this.generationsKey, PRIMARY),
    ]);
    const id = /^master_replid:(\w+)/m.exec(info)?.[1] ?? newGeneration();
    if (id !== known) await redis.hset(this.generationsKey, PRIMARY, id, EVERYTHING, newGeneration());
  }
}
