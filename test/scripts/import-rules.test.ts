import { join } from "node:path";
import { Linter, type Rule } from "eslint";
import tseslint from "typescript-eslint";
import { expect, it } from "vitest";
import { importOrder } from "../../scripts/lint/import-order.js";
import { noImportCircles } from "../../scripts/lint/no-import-circles.js";
import { writeDataspace } from "../support/dataspace.js";

/** Each finding as `LINE: MESSAGE`. */
function lint(files: Record<string, string>, ruleFor: (root: string) => Rule.RuleModule) {
  const root = writeDataspace(files);
  const config: Linter.Config = {
    files: ["**/*.{ts,tsx}"],
    languageOptions: { parser: tseslint.parser },
    plugins: { local: { rules: { tested: ruleFor(root) } } },
    rules: { "local/tested": "error" },
  };
  const linter = new Linter({ cwd: root });
  return Object.entries(files)
    .flatMap(([file, text]) => linter.verify(text, config, join(root, file)))
    .map(({ line, message }) => `${line}: ${message}`);
}

const circlesIn = (files: Record<string, string>, knots: string[] = []) =>
  lint(files, (root) => noImportCircles(root, knots)).map((found) =>
    found.replace(/These files import each other: (.*)\. Move.*/, "$1"),
  );

const importing = (...names: string[]) => names.map((name) => `import "${name}.js";`).join("\n");

it.each([
  'import { a } from "./a.js";',
  'import type { A } from "./a.js";',
  'import { type A } from "./a.js";',
  'export type { A } from "./a.js";',
  'export * from "./a.js";',
  'const load = () => import("./a.js");',
  'type A = import("./a.js").A;',
])("finds the circle that is closed by %s", (text) => {
  expect(circlesIn({ "a.ts": importing("./c", "./b"), "b.tsx": text, "c.ts": "" })).toEqual([
    "2: a.ts → b.tsx → a.ts",
    "1: b.tsx → a.ts → b.tsx",
  ]);
});

it("takes no shared import, package, missing file, comment or string for a circle", () => {
  const files = {
    "a.ts": importing("./b", "./c", "./missing"),
    "b.ts": importing("./c", "a"),
    "c.ts": `// import "./a.js";\nconst text = 'import "./a.js"';`,
  };
  expect(circlesIn(files)).toEqual([]);
});

const PARSER = {
  "parse/expression.ts": importing("./path", "./flwor"),
  "parse/path.ts": importing("./expression", "./flwor"),
  "parse/flwor.ts": importing("./expression"),
};
const KNOTS = ["parse/expression.ts"];

it("allows a recursion only through its knot", () => {
  expect(circlesIn(PARSER)).toHaveLength(3);
  expect(circlesIn(PARSER, KNOTS)).toEqual([]);
  expect(circlesIn({ ...PARSER, "parse/flwor.ts": importing("./expression", "./path") }, KNOTS)).toEqual([
    "2: parse/path.ts → parse/flwor.ts → parse/path.ts",
    "2: parse/flwor.ts → parse/path.ts → parse/flwor.ts",
  ]);
});

it("does not let a recursion leave its knot's folder", () => {
  const files = {
    "parse/expression.ts": importing("../parsed/other"),
    "parsed/other.ts": importing("../parse/expression"),
  };
  expect(circlesIn(files, KNOTS)).toEqual(["1: parsed/other.ts → parse/expression.ts → parsed/other.ts"]);
});

it("holds the order of folders, and tells namesakes apart", () => {
  const orders = {
    src: [["dataspace"], ["catalog", "soap"]],
    "src/dataspace": [["model"], ["catalog"], ["load"]],
  };
  const files = {
    "src/dataspace/model/a.ts": 'import type { A } from "../load/a.js";',
    "src/dataspace/catalog/a.ts": importing("../model/a", "./b"),
    "src/dataspace/catalog/b.ts": "",
    "src/dataspace/load/a.ts": importing("../catalog/a", "../../catalog/a"),
    "src/catalog/a.ts": importing("../dataspace/load/a"),
    "src/soap/a.ts": 'await import("../catalog/a.js");',
    "src/index.ts": importing("./soap/a"),
  };
  expect(lint(files, (root) => importOrder(root, orders)).map((found) => found.split(";")[0])).toEqual([
    "1: model/ may not import from load/",
    "2: dataspace/ may not import from catalog/",
    "1: soap/ may not import from catalog/",
  ]);
});
