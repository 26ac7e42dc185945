import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";

export function read(directory: string, path: string) {
  return readFileSync(join(directory, path), "utf8");
}

/** Every file below the folder, hidden ones too. */
export function snapshot(directory: string) {
  const paths = readdirSync(directory, { recursive: true, encoding: "utf8" }).sort();
  const files = paths.filter((path) => statSync(join(directory, path)).isFile());
  return Object.fromEntries(files.map((path) => [path, read(directory, path)]));
}

export function edit(directory: string, path: string, from: string | RegExp, to: string) {
  const text = read(directory, path);
  expect(text).toMatch(from);
  writeFileSync(
    join(directory, path),
    text.replace(from, () => to),
  );
}
