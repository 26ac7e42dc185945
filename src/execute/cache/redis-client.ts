import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { createSecureContext, type ConnectionOptions } from "node:tls";
import type { Redis, RedisOptions } from "ioredis";
import { resolveVariables } from "../../dataspace/config/variables.js";
import { percentDecoded } from "../../dataspace/files/folder.js";
import type { Model } from "../../dataspace/model/model.js";

/** The pause between attempts to reach Redis, during which nobody waits for it. */
export const RETRY_MS = 250;

const SENTINEL_PORT = 26379;

export interface RedisClient {
  /** Not yet connected. Once it has tried, it goes on trying by itself. */
  readonly redis: Redis;
  close(): void;
}

/** A client for `cache.redis`, whose host is the primary's name if there are `cache.sentinels`. */
export async function createRedisClient({ config, directory }: Model, written: string): Promise<RedisClient> {
  const { Redis } = await import("ioredis");
  const { timeoutMs, sentinels: sentinelUrls, tls: files } = config.cache;
  const valueOf = (text: string): string => resolveVariables(text, directory, "The cache");
  const url = redisUrl(valueOf(written), "cache.redis");
  const sentinels = (sentinelUrls ?? []).map((each) => redisUrl(valueOf(each), "A URL in cache.sentinels"));
  if (files && ![url, ...sentinels].some(isEncrypted)) throw new Error("cache.tls needs a rediss:// URL");
  const read = (path: string | undefined): Buffer | undefined =>
    path === undefined ? undefined : readFileSync(resolve(directory, valueOf(path)));
  const tls: ConnectionOptions = files
    ? {
        secureContext: createSecureContext({
          ca: read(files.ca),
          cert: read(files.cert),
          key: read(files.key),
        }),
      }
    : {};
  const common = {
    connectTimeout: timeoutMs,
    commandTimeout: timeoutMs,
    disconnectTimeout: 0,
    retryStrategy: (): number => RETRY_MS,
  };
  const redis = new Redis(valueOf(written), {
    ...common,
    lazyConnect: true,
    enableOfflineQueue: false,
    autoResendUnfulfilledCommands: false,
    maxRetriesPerRequest: 0,
    ...(isEncrypted(url) && { tls }),
    ...(sentinels.length > 0 && sentinelOptions(url, sentinels, tls, timeoutMs)),
  });
  const watchers = sentinels.map((sentinel) => {
    const options = { ...addressOf(sentinel), ...loginOf(sentinel), ...(isEncrypted(sentinel) && { tls }) };
    const watcher = new Redis({ ...common, ...options, autoResubscribe: false, enableReadyCheck: false });
    leaveOnFailover(redis, watcher, percentDecoded(url.hostname));
    return watcher;
  });
  return { redis, close: () => [redis, ...watchers].forEach((each) => each.disconnect()) };
}

function sentinelOptions(
  url: URL,
  sentinels: readonly URL[],
  tls: ConnectionOptions,
  timeoutMs: number,
): RedisOptions {
  const [first = url] = sentinels;
  if (
    sentinels.some((each) =>
      (["protocol", "username", "password"] as const).some((key) => each[key] !== first[key]),
    )
  )
    throw new Error("the URLs in cache.sentinels must all have the same scheme, user and password");
  const { username, password } = loginOf(first);
  return {
    name: percentDecoded(url.hostname),
    sentinels: sentinels.map(addressOf),
    sentinelUsername: username,
    sentinelPassword: password,
    sentinelCommandTimeout: timeoutMs,
    sentinelRetryStrategy: () => RETRY_MS,
    enableTLSForSentinelMode: isEncrypted(url),
    ...(isEncrypted(first) && { sentinelTLS: tls }),
  };
}

/**
 * A primary that has been replaced can go on answering for seconds, and hears of no invalidation. ioredis has a
 * `failoverDetector` for this, but it ends the client for good if the news comes while that is reconnecting.
 */
function leaveOnFailover(redis: Redis, sentinel: Redis, name: string): void {
  const reconnect = (): void => redis.disconnect(true);
  const leave = (): void => {
    if (redis.status === "ready") reconnect();
    else redis.off("ready", reconnect).once("ready", reconnect);
  };
  let mayHaveMissed = false;
  // The client itself reports it if no Sentinel answers.
  sentinel.on("error", () => undefined);
  sentinel.on("close", () => (mayHaveMissed = true));
  sentinel.on("message", (_, message: string) => message.startsWith(`${name} `) && leave());
  sentinel.on("ready", () => {
    sentinel.subscribe("+switch-master").then(
      () => mayHaveMissed && leave(),
      () => undefined,
    );
  });
}

/** The message must not quote the URL, which may hold a password. */
function redisUrl(text: string, what: string): URL {
  if (!/^rediss?:\/\//i.test(text) || !URL.canParse(text)) throw new Error(`${what} is not a Redis URL`);
  return new URL(text);
}

function isEncrypted({ protocol }: URL): boolean {
  return protocol === "rediss:";
}

function addressOf({ hostname, port }: URL): { host: string; port: number } {
  return { host: hostname.replace(/^\[|\]$/g, ""), port: Number(port || SENTINEL_PORT) };
}

function loginOf({ username, password }: URL): { username: string; password: string } {
  return { username: percentDecoded(username), password: percentDecoded(password) };
}
