import { fileURLToPath, URL } from "node:url";
import js from "@eslint/js";
import { tsImport } from "tsx/esm/api";
import tseslint from "typescript-eslint";

/** A folder imports only from the layers above it. Folders of one layer do not import each other. */
const LAYERS = [
  ["common"],
  ["xml"],
  ["xsd"],
  ["xquery"],
  ["dataspace"],
  ["plan"],
  ["access"],
  ["catalog"],
  ["sources"],
  ["execute"],
  ["update"],
  ["graphql", "soap"],
  ["federation"],
  ["console"],
  ["server"],
];

/** The same inside `src/dataspace/`. The model comes before all that reads a dataspace's files. */
const DATASPACE_LAYERS = [
  ["config"],
  ["model"],
  ["files"],
  ["look-up", "maps"],
  ["services"],
  ["values", "catalog"],
  ["load"],
];

/** The file that each real recursion passes through. No other circle of imports is allowed. */
const KNOTS = [
  // An expression holds paths, constructors and FLWORs, which hold expressions.
  "src/xquery/syntax/expressions.ts",
  // An element has a type, whose content has elements.
  "src/xsd/load/elements.ts",
];

const ROOT = fileURLToPath(new URL(".", import.meta.url));
const { importOrder } = await tsImport("./scripts/lint/import-order.ts", import.meta.url);
const { noImportCircles } = await tsImport("./scripts/lint/no-import-circles.ts", import.meta.url);
const { noKindNames } = await tsImport("./scripts/lint/no-kind-names.ts", import.meta.url);

/** Words that hold the name of a kind's folder, but tell no kind from another. */
const NO_KINDS = ["jdbc", "generic", "acceptedoraclesql"];

const local = {
  rules: {
    "import-order": importOrder(ROOT, {
      ".": [["src"], ["codegen"], ["bin"], ["scripts"]],
      src: LAYERS,
      "src/dataspace": DATASPACE_LAYERS,
    }),
    "no-import-circles": noImportCircles(ROOT, KNOTS),
    "no-kind-names": noKindNames(`${ROOT}src/sources/sql/databases`, ["pglite"]),
  },
};

export default tseslint.config(
  { ignores: ["dist/", ".dist-*/", "coverage/", "**/node_modules/"] },
  js.configs.recommended,
  tseslint.configs.strict,
  {
    files: ["src/**/*.{ts,tsx}", "codegen/**/*.ts", "bin/**/*.ts", "scripts/**/*.ts"],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { local },
    rules: {
      "local/import-order": "error",
      "local/no-import-circles": "error",
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/no-floating-promises": "error",
      "@typescript-eslint/no-misused-promises": "error",
      "@typescript-eslint/no-unsafe-argument": "error",
      "@typescript-eslint/no-unsafe-assignment": "error",
      "@typescript-eslint/no-unsafe-call": "error",
      "@typescript-eslint/no-unsafe-member-access": "error",
      "@typescript-eslint/no-unsafe-return": "error",
      "max-lines": ["error", { max: 450, skipBlankLines: true, skipComments: true }],
    },
  },
  {
    files: ["src/**/*.{ts,tsx}", "codegen/**/*.ts"],
    ignores: ["src/dataspace/config/settings/**"],
    rules: { "local/no-kind-names": ["error", ...NO_KINDS] },
  },
  // These speak of the database that the old server ran on, whatever the source is now.
  {
    files: ["codegen/report/**", "src/dataspace/values/native-values.ts"],
    rules: { "local/no-kind-names": ["error", ...NO_KINDS, "oracle", "sqlserver"] },
  },
  { files: ["test/**"], rules: { "@typescript-eslint/no-non-null-assertion": "off" } },
);
