import { defineConfig } from "vitest/config";
import { nativeSource, TRANSPILED } from "./test/support/native-source.js";

const SERVER_SUITES = "test/**/*.servers.test.ts";
const PROCESS_SUITES = "test/**/*.process.test.ts";
const PACKAGE_SUITES = "test/**/*.package.test.ts";

export default defineConfig({
  // Vitest would otherwise load graphql twice, once as ESM and once as CommonJS.
  resolve: { alias: [{ find: /^graphql$/, replacement: "graphql/index.js" }] },
  plugins: [nativeSource()],
  test: {
    server: { deps: { external: [TRANSPILED] } },
    // A zone far from UTC, with a half hour, shows any value that passes through `Date`.
    env: { TZ: "America/St_Johns" },
    globalSetup: "test/support/transpile.ts",
    isolate: false,
    setupFiles: "test/support/between-files.ts",
    maxWorkers: 2,
    testTimeout: 60_000,
    hookTimeout: 120_000,
    projects: [
      {
        extends: true,
        test: {
          name: "unit",
          include: ["test/**/*.test.ts"],
          exclude: [SERVER_SUITES, PROCESS_SUITES, PACKAGE_SUITES],
        },
      },
      { extends: true, test: { name: "process", include: [PROCESS_SUITES] } },
      { extends: true, test: { name: "servers", include: [SERVER_SUITES] } },
      { extends: true, test: { name: "package", include: [PACKAGE_SUITES], hookTimeout: 600_000 } },
    ],
  },
});
