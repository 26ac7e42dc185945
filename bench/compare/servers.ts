/** Starts each server as one process, all on the Node version that PostGraphile needs. */
import { execFileSync, fork } from "node:child_process";
import { once } from "node:events";
import { existsSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { Shop } from "./shop.js";

/** `other` is another build of the gateway. */
export type ServerName = "gateway" | "other" | "postgraphile" | "floor";

export interface Server {
  readonly url: string;
  probe(): Promise<{ statements: number; bytes: number; peakBytes: number }>;
  stop(): Promise<unknown>;
}

const at = (path: string): string => fileURLToPath(new URL(path, import.meta.url));
const NODE = at("../postgraphile/node_modules/node/bin/node");

/** Changes a gateway's configuration. */
export type Configure = (config: { sources: { shop: { url: string } } }) => object;

export interface ServerOptions {
  /** The checkout that `other` runs. */
  readonly otherPackage?: string;
  /** Where the shop's database is reached, if not directly. */
  readonly url?: string;
  readonly configure?: Configure;
}

export async function startServer(
  name: ServerName,
  shop: Shop,
  { otherPackage = "", url: shopUrl = shop.database.url, configure = (config) => config }: ServerOptions = {},
): Promise<Server> {
  const config = { name: "shop", sources: { shop: { url: shopUrl }, opinions: { url: shop.opinions.url } } };
  // A server reads it only while it starts.
  writeFileSync(join(shop.directory, "dataspace.yaml"), JSON.stringify(configure(config)));
  if (!existsSync(NODE)) execFileSync("npm", ["ci"], { cwd: at("../postgraphile"), stdio: "inherit" });
  const [script = "", ...args] = {
    gateway: [at("../../dist/bin/dataspace.js"), "serve", shop.directory, "--port", "0"],
    other: [resolve(otherPackage, "dist/bin/dataspace.js"), "serve", shop.directory, "--port", "0"],
    postgraphile: [at("../postgraphile/server.js")],
    floor: [at("floor.js")],
  }[name];
  const child = fork(script, args, {
    execPath: NODE,
    execArgv: ["--import", at("probe.js")],
    env: {
      ...process.env,
      SHOP_URL: shopUrl,
      OPINIONS_URL: shop.opinions.url,
      NODE_ENV: "production",
      GRAPHILE_ENV: "production",
    },
    stdio: ["ignore", "pipe", "ignore", "ipc"],
  });
  const ended = once(child, "exit");
  const url = await new Promise<string>((resolve, reject) => {
    void ended.then(([code]) => reject(new Error(`${name} ended with ${code}. Run ${script} to see why.`)));
    const read = (text: Buffer): void => {
      const found = /http:\/\/127\.0\.0\.1:\d+/.exec(String(text));
      if (!found) return;
      child.stdout?.off("data", read).resume();
      resolve(found[0]);
    };
    child.stdout?.on("data", read);
  });
  return {
    url,
    probe: async () => (child.send("probe"), (await once(child, "message"))[0]),
    stop: () => (child.kill("SIGKILL"), ended),
  };
}
