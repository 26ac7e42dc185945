import js from "@eslint/js";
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

const forbid = (files, folders) => ({
  files,
  rules: {
    "no-restricted-imports": [
      "error",
      {
        patterns: [
          {
            regex: `^(\\.\\./)+(${folders.join("|")})/`,
            message: "A folder imports only from those above it; see docs/internals/architecture.md.",
          },
        ],
      },
    ],
  },
});

const folderRules = LAYERS.flatMap((layer, depth) =>
  layer.map((folder) => {
    const below = LAYERS.slice(depth).flat();
    return forbid(
      [`src/${folder}/**`],
      [...below.filter((other) => other !== folder), "codegen", "bin", "scripts"],
    );
  }),
);

export default tseslint.config(
  { ignores: ["dist/", ".dist-*/", "coverage/", "**/node_modules/"] },
  js.configs.recommended,
  tseslint.configs.strict,
  {
    files: ["src/**/*.{ts,tsx}", "codegen/**/*.ts", "bin/**/*.ts", "scripts/**/*.ts"],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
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
  ...folderRules,
  forbid(["src/*.ts"], ["codegen", "bin", "scripts"]),
  forbid(["codegen/**"], ["bin", "scripts"]),
  forbid(["bin/**"], ["scripts"]),
  { files: ["test/**"], rules: { "@typescript-eslint/no-non-null-assertion": "off" } },
);
