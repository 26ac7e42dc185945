import { writeFileSync } from "node:fs";
import { join } from "node:path";
import type { TestContext } from "vitest";
import { SECRET } from "../access/identity-support.js";
import { startProgram } from "../bin/command.js";
import { commandLine, ROOT } from "../support/command-line.js";
import type { Server } from "../support/databases.js";
import { FaultProxy } from "../support/fault-proxy.js";
import { CLASSPATH, jdbcUrlOf, type Transport } from "../support/jdbc.js";
import { seeded, type Random } from "../support/random.js";
import { OPERATION_NAMES, READINESS, startCallers } from "./callers.js";
import { startFairClock } from "./fair-clock.js";
import { FAULTS, JDBC_FAULTS, type Scene } from "./faults.js";
import { RECOVERY_MS, TIME_LIMIT_MS, violationsOf, type Outcome } from "./invariants.js";
import { importLedger, OWNERS, ROW_RULES } from "./ledger.js";
import { START_SERVERS } from "./servers.js";

type OnFinished = TestContext["onTestFinished"];

async function startGateway(directory: string, source: object, onFinished: OnFinished) {
  const config = {
    sources: { db: source },
    java: { classpath: CLASSPATH },
    limits: { timeoutMs: TIME_LIMIT_MS },
    auth: { jwt: { secret: SECRET } },
    access: ROW_RULES,
  };
  writeFileSync(join(directory, "dataspace.yaml"), JSON.stringify(config));
  const args = ["serve", directory, "--port", "0"];
  const otherBuild = process.env.FAULT_COMMAND;
  const command = otherBuild ? [otherBuild, ...args] : commandLine(...args);
  const gateway = startProgram(process.execPath, command, { cwd: ROOT }, onFinished);
  return { ...gateway, url: new URL(await gateway.graphqlUrl()).origin };
}

/** A failure that a loaded machine explains says nothing about recovery. */
const isStarved = ({ result, stalled }: Outcome) => result !== "served" && stalled > TIME_LIMIT_MS / 4;

/**
 * When service was back, if it is: since the last request that failed began, every caller and every operation has been
 * served. It was back once a read, a write and `/readyz` had been.
 */
function backAt(outcomes: readonly Outcome[], since: number) {
  const later = outcomes.filter((each) => each.began >= since && !isStarved(each));
  const lastFailure = Math.max(
    -1,
    ...later.filter(({ result }) => result !== "served").map(({ began }) => began),
  );
  const served = later.filter(({ began }) => began > lastFailure);
  const isSteady =
    OWNERS.every((owner) => served.filter((each) => each.owner === owner).length >= 2) &&
    [...OPERATION_NAMES, READINESS].every((name) => served.some(({ operation }) => operation === name));
  if (!isSteady) return undefined;
  const sortOf = ({ operation, parts }: Outcome) =>
    operation === READINESS ? "probe" : parts > 0 ? "write" : "read";
  return Math.max(
    ...["read", "write", "probe"].map((sort) => served.find((each) => sortOf(each) === sort)!.ended),
  );
}

async function timeToRecover({ clock, callers }: Scene, patience: number) {
  const since = clock.now();
  const from = callers.outcomes.length;
  const back = () => backAt(callers.outcomes.slice(from), since);
  await clock.until(() => back() !== undefined, patience);
  return (back() ?? Infinity) - since;
}

/** Ends what a fault has left behind, as keepalives would in time, so that the next one starts afresh. */
function tidy({ proxy, readOnly, primary, callers }: Scene) {
  for (const link of proxy.links)
    if (Object.values(link.flows).some(({ state }) => state === "lost")) link.strike({ kind: "reset" });
  readOnly.strike({ kind: "reset" }, "old");
  proxy.redirect(primary.url);
  callers.circumstances.mayBeStale = false;
}

const lastFailures = (outcomes: readonly Outcome[]) =>
  outcomes
    .filter(({ result }) => result !== "served")
    .slice(-5)
    .map(({ operation, answer }) => `${operation}: ${answer}`)
    .join(" ");

function shuffled<T>(items: readonly T[], random: Random) {
  const left = [...items];
  return items.flatMap(() => left.splice(random.below(left.length), 1));
}

export const faultsOver = (transport: Transport) => (transport === "jdbc" ? JDBC_FAULTS : FAULTS);

/** The proxy finds a commit by its text, which PostgreSQL's driver would send only once. */
const SPELLED_OUT = { postgres: "&prepareThreshold=0", mysql: "" };

/** Puts a gateway under load through every fault `scale` times. The seed picks their order, points and lengths. */
export async function runFaults(
  server: Server,
  transport: Transport,
  seed: number,
  scale: number,
  onFinished: OnFinished,
) {
  const { primary, url, readOnlyUrl, run } = await START_SERVERS[server]();
  const proxies = await Promise.all([
    FaultProxy.start(url),
    FaultProxy.start(url),
    FaultProxy.start(readOnlyUrl),
  ]);
  const [proxy, detour, readOnly] = proxies;
  onFinished(() => proxies.forEach((each) => each.close()));
  const faults = faultsOver(transport);
  const source = {
    url: transport === "jdbc" ? jdbcUrlOf(proxy.url) + SPELLED_OUT[server] : proxy.url,
    poolSize: 4,
    snapshot: seed % 2 === 0,
  };
  const gateway = await startGateway(await importLedger(url), source, onFinished);
  const clock = startFairClock(gateway.url);
  const callers = startCallers(gateway.url, seed, clock);
  onFinished(() => callers.stop().finally(clock.stop));

  const struck: Record<string, number> = {};
  const recoveries: Record<string, number> = {};
  const violations: string[] = [];
  const order = seeded(seed);
  const names = Array.from({ length: scale }, () => shuffled(Object.keys(faults), order)).flat();
  const sceneOf = (name: string, round: number): Scene => ({
    ...{ clock, callers, primary, proxy, detour, readOnly },
    gatewayPid: gateway.child.pid,
    random: seeded(seed * 10_000 + round),
    announce: (detail) =>
      (callers.circumstances.during = `seed ${seed}, round ${round}, ${name} ${detail}`.trim()),
    count: () => (struck[name] = (struck[name] ?? 0) + 1),
  });
  const report = (problem: string) => violations.push(`${callers.circumstances.during}: ${problem}`);

  if ((await timeToRecover(sceneOf("", 0), 4 * RECOVERY_MS)) === Infinity)
    report(`service never began. ${lastFailures(callers.outcomes)}`);
  for (const [round, name] of violations.length > 0 ? [] : names.entries()) {
    const scene = sceneOf(name, round);
    scene.announce("");
    await faults[name]!(scene).catch((error: Error) => report(error.message));
    await proxy.heal();
    const recovery = Math.round(await timeToRecover(scene, 3 * RECOVERY_MS));
    recoveries[name] = Math.max(recoveries[name] ?? 0, recovery);
    if (recovery > RECOVERY_MS)
      report(
        recovery < Infinity
          ? `service was back after ${recovery} ms`
          : `service did not come back. ${lastFailures(callers.outcomes)}`,
      );
    tidy(scene);
    if (recovery === Infinity && (await timeToRecover(scene, RECOVERY_MS)) === Infinity) break;
  }
  await callers.stop();
  if (!gateway.child.kill("SIGKILL"))
    report(`the gateway ended: ${(await gateway.finished).stderr.slice(-2000)}`);

  const { outcomes } = callers;
  const rows = await run("SELECT owner, token, part FROM entry ORDER BY token, part");
  const entries = rows.map(([owner, token, part]) => ({
    owner: Number(owner),
    token: Number(token),
    part: Number(part),
  }));
  const writes = (result: Outcome["result"]) =>
    outcomes.filter((each) => each.parts > 0 && each.result === result);
  const standing = new Set(entries.map(({ token }) => token));
  return {
    violations: [...violations, ...violationsOf(outcomes, entries)],
    figures: {
      struck,
      requests: outcomes.length,
      acknowledged: writes("served").length + writes("committed").length,
      refused: writes("refused").length,
      unknown: writes("unknown").length,
      unknownThatStand: writes("unknown").filter(({ token }) => standing.has(token)).length,
      longestRequestMs: Math.round(
        outcomes.reduce((most, { began, ended }) => Math.max(most, ended - began), 0),
      ),
      longestRecoveryMs: recoveries,
    },
  };
}
