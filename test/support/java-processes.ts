import { readdirSync, readFileSync } from "node:fs";

function read(pid: string, file: string) {
  try {
    return readFileSync(`/proc/${pid}/${file}`, "utf8");
  } catch {
    return "";
  }
}

/** The running Java processes that a gateway has started. It needs Linux. */
export function javaProcessesOf(parent: number | undefined) {
  return readdirSync("/proc")
    .filter((pid) => /^\d+$/.test(pid) && read(pid, "status").includes(`\nPPid:\t${parent}\n`))
    .map((pid) => ({ pid: Number(pid), commandLine: read(pid, "cmdline") }))
    .filter(({ commandLine }) => commandLine.includes("bridge.Main"));
}

/** One that has ended may still be listed, until its parent asks how. */
export const isRunning = (pid: number) => read(String(pid), "cmdline") !== "";
