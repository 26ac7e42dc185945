import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { library } from "../dataspace/harbour.js";
import { writeDataspace, type Files } from "../support/dataspace.js";

export const WAIT = { timeout: 20_000, interval: 20 };

export const version = (number: number) =>
  library("Version", `declare function f:version() as xs:int { xs:int(${number}) };`);

export const BINDINGS = `services:
  "ld:Gate.ds": { bindings: { pass: gate.mjs, greet: gate.mjs } }
`;

export const gateModule = (greeting: string) => `import { existsSync, writeFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
export const greet = () => "${greeting}";
export async function pass() {
  writeFileSync(new URL("entered", import.meta.url), "");
  while (!existsSync(new URL("open", import.meta.url))) await setTimeout(10, undefined, { ref: false });
  return true;
}`;

/** A dataspace with no source. Its `pass` waits until the test opens the gate. */
export function gatedDataspace(yaml = "", files: Files = {}) {
  const directory = writeDataspace({
    ...version(1),
    ...library(
      "Gate",
      `declare function f:pass() as xs:boolean external;
       declare function f:greet() as xs:string external;
       declare function f:echo($text as xs:string) as xs:int { xs:int($text) };`,
    ),
    "gate.mjs": gateModule("hello"),
    "dataspace.yaml": BINDINGS + yaml,
    ...files,
  });
  return {
    directory,
    entered: () => expect.poll(() => existsSync(join(directory, "entered")), WAIT).toBe(true),
    open: () => writeFileSync(join(directory, "open"), ""),
    write: (changed: Files) => change(directory, changed),
  };
}

export function change(directory: string, files: Files) {
  for (const [path, content] of Object.entries(files)) writeFileSync(join(directory, path), content);
}

export const post = (url: string, query: string, headers = {}, variables?: object) =>
  fetch(`${url}/graphql`, {
    method: "POST",
    headers: { "content-type": "application/json", ...headers },
    body: JSON.stringify({ query, variables }),
  });

export const ask = async (url: string, query: string) => JSON.parse(await (await post(url, query)).text());

/** Each sample's value, by its name and labels as they are written. */
export async function scrape(url: string) {
  const lines = (await (await fetch(`${url}/metrics`)).text()).split("\n").filter((line) => /^\w/.test(line));
  return new Map(lines.map((line) => [line.replace(/ \S+$/, ""), Number(line.replace(/.* /, ""))]));
}

export const jsonLines = (text: string) =>
  text
    .split("\n")
    .slice(0, -1)
    .map((line) => JSON.parse(line));
