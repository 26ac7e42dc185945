/** Loads one server with wrk. */
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { post } from "./check-answers.js";
import type { Server } from "./servers.js";
import type { Call, Workload } from "./workloads.js";

const DIFFERENT_REQUESTS = 300;
const SCRIPT = fileURLToPath(new URL("load.lua", import.meta.url));

export interface Figures {
  readonly perSecond: number;
  readonly p50: number;
  readonly p99: number;
  readonly megabytes: number;
}

let runs = 0;

/** `folder` takes the file of requests. */
export async function load(
  server: Server,
  call: Call,
  { variables }: Workload,
  { clients, seconds, folder }: { clients: number; seconds: number; folder: string },
): Promise<Figures> {
  const file = join(folder, "requests.txt");
  const lines = Array.from(
    { length: DIFFERENT_REQUESTS },
    (_, n) => `${call.token?.(variables(n)) ?? ""}\t${call.body(variables(n))}`,
  );
  writeFileSync(file, lines.join("\n"));
  const settings = ["-t1", `-c${clients}`, `-d${seconds}s`, "--timeout", "20s", "-s", SCRIPT];
  const forScript = [file, call.type, String(++runs * 1e6)];
  const { stdout } = await promisify(execFile)("wrk", [
    ...settings,
    server.url + call.path,
    "--",
    ...forScript,
  ]);
  const { requests, failures, p50, p99, seconds: taken } = JSON.parse(stdout.trim().split("\n").at(-1) ?? "");
  assert.equal(failures, 0, stdout);
  const { bytes } = await server.probe();
  // It is answered after those that were still running, which would otherwise slow the next server down.
  await post(server, call, variables(0));
  return { perSecond: requests / taken, p50, p99, megabytes: bytes / 1e6 };
}

export function medians(rounds: readonly Figures[]): Figures {
  const of = (key: keyof Figures): number =>
    rounds.map((round) => round[key]).sort((a, b) => a - b)[rounds.length >> 1] ?? NaN;
  return { perSecond: of("perSecond"), p50: of("p50"), p99: of("p99"), megabytes: of("megabytes") };
}
