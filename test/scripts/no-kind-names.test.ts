import { join } from "node:path";
import { Linter } from "eslint";
import { expect, it } from "vitest";
import { noKindNames } from "../../scripts/lint/no-kind-names.js";
import { writeDataspace } from "../support/dataspace.js";

const root = writeDataspace({
  "databases/toy/kind.ts": 'export const TOY = { schemes: ["toy", "plaything"] };',
});
const config: Linter.Config = {
  files: ["**/*.ts"],
  plugins: { local: { rules: { names: noKindNames(join(root, "databases"), ["trinket"]) } } },
  rules: { "local/names": ["error", "toyota"] },
};

it.each([
  ["print.ts", 'import "./databases/toy/dialect.js";', ["toy"]],
  ["print.ts", "const isToy = TRINKET_LIMIT;", ["toy", "trinket"]],
  ["print.ts", "url === `plaything://${host}`;", ["plaything"]],
  ["databases/find-kind.ts", "/toy/.test(url);", ["toy"]],
  ["print.ts", "isToyota;", []],
  ["print.ts", "toyotaToy;", ["toy"]],
  ["print.ts", "limit; // Toy has none.", []],
  ["databases/registry.ts", 'export { TOY } from "./toy/kind.js";', []],
  ["databases/toy/driver.ts", "const toyDriver = 1;", []],
])("in %s, %s wrongly names %j", (file, code, names) => {
  const messages = new Linter({ cwd: root }).verify(code, config, join(root, file));
  expect(messages.map(({ message }) => /"(\w+)"/.exec(message)?.[1] ?? message)).toEqual(names);
});
