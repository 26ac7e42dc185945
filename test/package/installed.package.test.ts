import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { startProgram } from "../bin/command.js";
import { ROOT } from "../support/command-line.js";
import { createDatabase, describeWith, type TestDatabase } from "../support/databases.js";
import { writeDataspace } from "../support/dataspace.js";
import { installNode, installPackage, USER_ENV } from "./install.js";

const MAJORS = [20, 22];

const PROGRAM = `
import { createGateway, DataspaceError, FilterXQuery, openDataspace, type Dataspace } from "dataspace-gateway";

const dataspace: Dataspace = await openDataspace(process.argv[2] ?? "");
const filter = new FilterXQuery();
filter.addFilter("prices", "prices/price", ">", "2");
const found = await dataspace.call("ld:files/prices", "prices", [], { filter });
const code = await dataspace.xquery("1 + 'a'").catch((error) => error instanceof DataspaceError && error.code);
const gateway = await createGateway(dataspace);
console.log(JSON.stringify([found.toValues(), code, gateway.schema.getQueryType()?.name]));
await gateway.close();
await dataspace.close();

// @ts-expect-error The types are there, and are not any.
export const wrong = () => dataspace.xquery(1);
`;

const folder = writeDataspace({});
const describeOnPostgres = await describeWith("postgres");
let project: string;
let nodes: string[];

beforeAll(async () => {
  [project, ...nodes] = await Promise.all([
    installPackage(folder),
    ...MAJORS.map((major) => installNode(folder, major)),
  ]);
});

/** Starts a program of the project, whose `#!` line finds that version of Node. */
function start(major: number, program: string, ...args: string[]) {
  const PATH = [nodes[MAJORS.indexOf(major)], join(project, "node_modules/.bin"), USER_ENV.PATH].join(
    delimiter,
  );
  return startProgram(program, args, { cwd: project, env: { ...USER_ENV, PATH } });
}

async function run(major: number, program: string, ...args: string[]) {
  const { code, stdout, stderr } = await start(major, program, ...args).finished;
  expect({ code, stderr }, stdout).toEqual({ code: 0, stderr: "" });
  return stdout;
}

let compiled: Promise<string> | undefined;

function compileProgram() {
  writeFileSync(join(project, "program.ts"), PROGRAM);
  const options = ["--strict", "--module", "nodenext", "--lib", "es2023", "--skipLibCheck", "false"];
  return (compiled ??= run(20, "tsc", ...options, "program.ts"));
}

async function graphql(url: string, query: string) {
  const headers = { "content-type": "application/json" };
  return (await fetch(url, { method: "POST", headers, body: JSON.stringify({ query }) })).json();
}

it("holds what users need, and nothing of the checkout's own", () => {
  const installed = join(project, "node_modules/dataspace-gateway");
  const names = readdirSync(installed).filter((name) => name !== "node_modules");
  expect(names.sort()).toEqual([
    "LICENSE",
    "README.md",
    "dataspace.schema.json",
    "dataspaces",
    "dist",
    "docs",
    "package.json",
  ]);
  expect(readFileSync(join(installed, "LICENSE"), "utf8")).toBe(readFileSync(join(ROOT, "LICENSE"), "utf8"));
  expect(readdirSync(join(installed, "dataspaces"))).toEqual(["lending", "retail"]);
  const java = "src/sources/java/bridge";
  expect(readdirSync(join(installed, "dist", java))).toEqual(readdirSync(join(ROOT, java)));
});

it("has types that pass a strict check of the libraries too", async () => {
  expect(await compileProgram()).toBe("");
});

describe.each(MAJORS)("on Node %i", (major) => {
  it("is that version, and finds the schema of the configuration", async () => {
    const script =
      'process.version + " " + require("dataspace-gateway/dataspace.schema.json").properties.sources.type';
    expect(await run(major, "node", "-p", script)).toMatch(new RegExp(`^v${major}\\.\\S+ object`));
  });

  it("serves the demo, with its TypeScript function and the console", async () => {
    const demo = start(major, "dataspace", "demo", "--port", "0");
    const url = await demo.graphqlUrl();
    expect(
      await graphql(
        url,
        '{ customerByKey(customerId: 7) { customerId } shippingQuote(grams: "500", express: true) { workingDays } }',
      ),
    ).toEqual({
      data: { customerByKey: { customerId: 7 }, shippingQuote: { workingDays: 1 } },
    });
    const page = await fetch(new URL("/console", url));
    const assets = [...(await page.text()).matchAll(/(?:src|href)="([^"]+\.(js|css))"/g)];
    expect(assets.map(([, , extension]) => extension).sort()).toEqual(["css", "js"]);
    for (const [, path, extension] of assets) {
      const asset = await fetch(new URL(path!, page.url));
      expect(asset.status).toBe(200);
      expect(asset.headers.get("content-type")).toContain(extension === "js" ? "javascript" : "css");
      expect((await asset.text()).length).toBeGreaterThan(1000);
    }
    demo.child.kill("SIGINT");
    expect(await demo.finished).toMatchObject({ code: 0, stderr: "" });
  });

  it("imports a file, generates code for it, and reads it through the library", async () => {
    const shop = join(project, `files${major}`);
    mkdirSync(shop);
    writeFileSync(join(shop, "prices.csv"), "sku,price\na,1.5\nb,2.25\n");
    await run(
      major,
      "dataspace",
      "import",
      join(shop, "prices.csv"),
      "--into",
      shop,
      "--source",
      "files",
      "--edition",
      "2",
    );
    await run(major, "dataspace", "codegen", shop, "--out", `generated${major}`);
    const generated = readdirSync(join(project, `generated${major}`), { recursive: true }).join(" ");
    for (const kind of [/\.graphql\b/, /\.ts\b/, /prices\S*\.schema\.json/i]) expect(generated).toMatch(kind);
    await compileProgram();
    expect(JSON.parse(await run(major, "node", "program.js", shop))).toEqual([
      [{ sku: "b", price: "2.25" }],
      "XPTY0004",
      "Query",
    ]);
  });
});

describeOnPostgres("with a database", () => {
  let database: TestDatabase;
  beforeAll(async () => {
    database = await createDatabase("postgres");
    await database.run(
      "CREATE TABLE ship (id int PRIMARY KEY, name text); INSERT INTO ship VALUES (1, 'Tern')",
    );
  });
  afterAll(() => database.drop());

  it.each(MAJORS)("imports and serves it on Node %i", async (major) => {
    await run(
      major,
      "dataspace",
      "import",
      database.url,
      "--into",
      `port${major}`,
      "--source",
      "db",
      "--edition",
      "2",
    );
    const url = await start(major, "dataspace", "serve", `port${major}`, "--port", "0").graphqlUrl();
    expect(await graphql(url, "{ ship { id name } }")).toEqual({ data: { ship: [{ id: 1, name: "Tern" }] } });
  });
});
