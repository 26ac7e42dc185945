import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { commandLine, ROOT } from "../support/command-line.js";
import { writeDataspace } from "../support/dataspace.js";
import { startProgram } from "./command.js";

/** The debugger is told of every script that has been compiled, whether as ESM or as CommonJS. */
const RECORDER = `
const { Session } = require("node:inspector");
process.on("exit", () => {
  const [session, urls] = [new Session(), []];
  session.connect();
  session.on("Debugger.scriptParsed", ({ params }) => urls.push(params.url));
  session.post("Debugger.enable");
  session.disconnect();
  require("node:fs").writeFileSync(__dirname + "/loaded.txt", urls.join("\\n"));
});`;

const COSTLY = {
  pglite: /\/@electric-sql\//,
  federation: /\/(@theguild\/federation-composition|@graphql-tools\/(federation|stitch))\//,
  codegen: /\/(@graphql-codegen|xsd2jsonschema|dist\/codegen\/generate\/json-schema)\//,
  import: /\/dist\/codegen\/import\/import-source/,
  report: /\/dist\/codegen\/report\//,
};

function record(...args: string[]) {
  const folder = writeDataspace({ "record.cjs": RECORDER });
  const started = startProgram(
    process.execPath,
    ["--require", join(folder, "record.cjs"), ...commandLine(...args)],
    { cwd: ROOT },
  );
  const loaded = async () => {
    const { code, stderr } = await started.finished;
    expect(code, stderr).toBe(0);
    return readFileSync(join(folder, "loaded.txt"), "utf8");
  };
  return { ...started, loaded };
}

const costlyAmong = (urls: string) =>
  Object.entries(COSTLY).flatMap(([name, pattern]) => (pattern.test(urls) ? name : []));

const RETAIL = "dataspaces/retail";
const files = writeDataspace({ "prices.csv": "sku,price\na,1.5\n" });

it("answers --help with no library but the parser of arguments", async () => {
  const urls = await record("--help").loaded();
  expect(new Set(urls.match(/(?<=node_modules\/)(@[^/]+\/)?[^/]+/g))).toEqual(new Set(["commander"]));
  expect(urls).not.toMatch(/\/dist\/(codegen|src\/(xquery|xsd|plan|execute|graphql))\//);
});

it.each([
  [["check", RETAIL], []],
  [["check", RETAIL, "--report"], ["report"]],
  [["schema", RETAIL, "--subgraph"], []],
  [["query", RETAIL, "--graphql", "{ prices { __typename } }"], []],
  [["import", join(files, "prices.csv"), "--into", files, "--source", "files"], ["import"]],
  [["codegen", files, "--out", join(files, "generated")], ["codegen"]],
])("loads for %j only %j", async (args, expected) => {
  expect(costlyAmong(await record(...args).loaded())).toEqual(expected);
});

it("serves a dataspace without embedded sources or subgraphs with none of them", async () => {
  const server = record("serve", files, "--port", "0");
  const response = await fetch(`${await server.graphqlUrl()}?query={__typename}`);
  expect(response.status).toBe(200);
  server.child.kill("SIGINT");
  const urls = await server.loaded();
  expect(urls).toContain("/graphql-yoga/");
  expect(costlyAmong(urls)).toEqual([]);
});
