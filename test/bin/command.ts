import { spawn, type SpawnOptionsWithoutStdio } from "node:child_process";
import { once } from "node:events";
import { onTestFinished } from "vitest";
import { commandLine, ROOT } from "../support/command-line.js";

export const start = (...args: string[]) =>
  startProgram(process.execPath, commandLine(...args), { cwd: ROOT });

/** Starts a child process, which is ended with the test at the latest. A concurrent test passes its own hook. */
export function startProgram(
  program: string,
  args: string[],
  options: SpawnOptionsWithoutStdio,
  onFinished = onTestFinished,
) {
  const child = spawn(program, args, options);
  onFinished(() => void child.kill("SIGKILL"));
  const output = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"] as const) {
    child[stream].setEncoding("utf8").on("data", (text: string) => (output[stream] += text));
  }
  const finished = once(child, "close").then(([code]) => ({ ...output, code }));
  const graphqlUrl = () =>
    new Promise<string>((resolve, reject) => {
      child.stdout.on("data", () => {
        const url = /http:\S+\/graphql/.exec(output.stdout)?.[0];
        if (url) resolve(url);
      });
      void finished.then(({ stderr }) => reject(new Error(`The server ended: ${stderr}`)));
    });
  return { child, finished, graphqlUrl };
}

export const run = (...args: string[]) => start(...args).finished;
