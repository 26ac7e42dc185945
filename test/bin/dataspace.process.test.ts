import { once } from "node:events";
import { createServer, type AddressInfo } from "node:net";
import { join } from "node:path";
import { buildSchema } from "graphql";
import { describe, expect, it, onTestFinished } from "vitest";
import { berth, BOUND, library } from "../dataspace/harbour.js";
import { writeDataspace } from "../support/dataspace.js";
import { run, start } from "./command.js";

const tools = library(
  "Tools",
  `declare function f:repeat($text as xs:string, $times as xs:int) as xs:string* { for $i in 1 to $times return $text };`,
);
const plain = writeDataspace({
  ...tools,
  "query.graphql": Buffer.from(
    "\uFEFFquery ($t: String!, $n: Int!) {\r\n repeat(text: $t, times: $n) }",
    "utf16le",
  ),
});
const broken = writeDataspace({
  ...tools,
  ...library("Bad", "declare function f:go($ship) {\n\t$ships };"),
  "a.ws": '<WebServicesMap targetNamespace="urn:m"/>',
});
const relational = writeDataspace({ ...berth(), ...BOUND });

/** A port of our own, on which every connection is dropped. */
async function occupyPort() {
  const server = createServer((socket) => socket.destroy()).listen(0, "127.0.0.1");
  onTestFinished(() => void server.close());
  await once(server, "listening");
  return (server.address() as AddressInfo).port;
}

async function expectOneLine(args: string[], message: RegExp) {
  const { code, stdout, stderr } = await run(...args);
  expect(stderr).toMatch(message);
  expect(stderr).toMatch(/^.+\n$/);
  expect(stderr).not.toContain("hunter2");
  expect({ code, stdout }).toEqual({ code: 1, stdout: "" });
}

const post = async (url: string, query: string) =>
  (
    await fetch(url, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify({ query }),
    })
  ).json();

describe("the command", () => {
  it("has help with examples", async () => {
    expect(await run("query", "--help")).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/--graphql[^]*Examples:/),
    });
  });

  it.each([
    [["serve", plain, "--prot", "1"], /unknown option '--prot'.*--port/],
    [["serve", plain, "--port", "http"], /0 to 65535/],
    [["query", plain], /--graphql or --xquery/],
    [["check", "postgres://ana:hunter2@db/shop"], /does not exist/],
    [["query", plain, "--xquery", "1 +\n$x"], /query:2:1: .*XPST0008/],
    [["serve", relational, "--port", "0"], /needs the variable PORT_URL/],
  ])("answers %j with one line", expectOneLine);

  it("answers a busy port with one line", async () => {
    await expectOneLine(["serve", plain, "--port", String(await occupyPort())], /port is in use/);
  });

  it("answers an unreachable database with one line", async () => {
    const url = `postgres://ana:hunter2@127.0.0.1:${await occupyPort()}/shop`;
    const directory = writeDataspace({ ...berth(), ...BOUND, ".env": `PORT_URL=${url}` });
    await expectOneLine(["serve", directory, "--port", "0"], /"port".*SOURCE_UNAVAILABLE/);
  });
});

describe("check", () => {
  it("shows the line and a caret", async () => {
    expect(await run("check", broken)).toMatchObject({
      code: 1,
      stdout: [
        'Bad.ds:3:2: error: Unknown variable "$ships". Did you mean "$ship"? [XPST0008]',
        "    3 | \t$ships };",
        "      | \t^",
        "",
        "2 services, 2 functions, 1 map: 1 error, 0 warnings\n",
      ].join("\n"),
    });
  });

  it("prints JSON, and passes with warnings", async () => {
    const { code, stdout } = await run("check", writeDataspace(berth()), "--json");
    const warning = {
      severity: "warning",
      code: "UNBOUND_SOURCE",
      file: "depot/BERTH.ds",
      line: 3,
      column: 1,
    };
    expect(JSON.parse(stdout)).toEqual({
      services: 1,
      functions: 1,
      maps: 0,
      diagnostics: [{ ...warning, message: expect.any(String) }],
    });
    expect(code).toBe(0);
  });

  it("does not quote the configuration", async () => {
    const { stdout } = await run(
      "check",
      writeDataspace({ "dataspace.yaml": "sources: { a: { url: x, secret: hunter2 } }" }),
    );
    expect(stdout).toContain("dataspace.yaml:1:25: error");
    expect(stdout).not.toContain("hunter2");
  });
});

describe("schema", () => {
  it("needs no variable and no database", async () => {
    const { stdout } = await run("schema", relational);
    expect(buildSchema(stdout).getQueryType()?.getFields()).toHaveProperty("berthByKey");
  });
});

describe("query", () => {
  it("reads a file, and each variable by its type", async () => {
    const { stdout } = await run(
      "query",
      plain,
      "--graphql",
      `@${join(plain, "query.graphql")}`,
      "--var",
      "t=007",
      "--var",
      "n=2",
      "--explain",
    );
    expect(JSON.parse(stdout)).toMatchObject({
      data: { repeat: ["007", "007"] },
      extensions: { explain: { statements: [] } },
    });
  });

  it("prints GraphQL errors and fails", async () => {
    const { code, stdout } = await run("query", plain, "--graphql", "{ nothing }");
    expect([code, JSON.parse(stdout).errors.length]).toEqual([1, 1]);
  });

  it("pipes a large result whole", async () => {
    const query = "declare variable $n external; for $i in 1 to $n return <row/>";
    const { stdout } = await run("query", plain, "--xquery", query, "--var", "n=100000");
    expect(stdout === `${"<row/>".repeat(100_000)}\n`).toBe(true);
  });
});

describe("serve", () => {
  it("refuses a dataspace with errors", async () => {
    expect(await run("serve", broken, "--port", "0")).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^Bad.ds:3:2[^]*--skip-broken/),
    });
  });

  it("serves the rest with --skip-broken, and stops on a signal", async () => {
    const server = start("serve", broken, "--port", "0", "--skip-broken");
    expect(await post(await server.graphqlUrl(), '{ repeat(text: "a", times: 1) }')).toEqual({
      data: { repeat: ["a"] },
    });
    server.child.kill("SIGTERM");
    expect(await server.finished).toMatchObject({
      code: 0,
      stderr: expect.stringContaining("Left out ld:Bad.ds: Bad.ds:3:2"),
    });
  });

  it("serves the demo", async () => {
    const server = start("demo", "--port", "0");
    expect(await post(await server.graphqlUrl(), "{ customer(limit: 1) { lastName } }")).toEqual({
      data: { customer: [{ lastName: expect.any(String) }] },
    });
    server.child.kill("SIGINT");
    expect(await server.finished).toMatchObject({ code: 0, stderr: "" });
  });
});
