import { execFile } from "node:child_process";
import { delimiter } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { afterAll, beforeAll, expect, test } from "vitest";
import { writeDataspace } from "../support/dataspace.js";
import { serve, type Served } from "../support/served.js";
import { DEPOT } from "./depot.js";
import { graphqlValues, writeRetail } from "./retail.js";

const DEPOT_LINE = "Åsa*3|0.3|k|0|1|2|FULL: No room <here>.";
const JAXWS = "/usr/share/jaxws/lib/*";
const QUICK_JAVA = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"];

const fixture = (name: string) => fileURLToPath(new URL(`fixtures/${name}`, import.meta.url));

async function linesOf(command: string, ...args: string[]) {
  const env = { ...process.env, PYTHONUTF8: "1", WSIMPORT_OPTS: QUICK_JAVA.join(" ") };
  try {
    return (await promisify(execFile)(command, args, { env })).stdout.trimEnd().split("\n");
  } catch (error) {
    // PHP and wsimport explain themselves on standard output.
    const { message, stdout } = error as Error & { stdout: string };
    throw new Error(`${message}\n${stdout}`, { cause: error });
  }
}

let retail: Served;
let depot: Served;
let folders: [retail: string, depot: string];
let retailLines: string[];

beforeAll(async () => {
  [retail, depot] = await Promise.all([serve(writeRetail()), serve(writeDataspace(DEPOT))]);
  folders = [`${retail.url}/retail/api`, `${depot.url}/depot/api`];
  const queries = [
    '{ getCustomersByState(state: "CA") { lastName customerSince } }',
    "{ getProfile(customerId: 7) { order { orderId total } } }",
    "{ customer(limit: 2) { customerId } }",
  ];
  retailLines = await Promise.all(
    queries.map(async (query) => (await graphqlValues(retail, query)).join("|")),
  );
});
afterAll(() => Promise.all([retail.close(), depot.close()]));

test.each([
  ["zeep", "/usr/bin/python3", "client.py"],
  ["PHP", "php", "client.php"],
])("%s calls both versions", async (_, command, script) => {
  expect(await linesOf(command, fixture(script), ...folders)).toEqual([
    ...retailLines,
    DEPOT_LINE,
    DEPOT_LINE,
    "4",
    "2",
  ]);
});

test("a client from wsimport calls both versions", { timeout: 180_000 }, async () => {
  const out = writeDataspace({});
  const maps = [
    ...["Customers", "Profiles"].map((name) => `${folders[0]}/${name}`),
    ...["New", "Odd", "Fold"].map((name) => `${folders[1]}/${name}`),
  ];
  // wsimport counts SOAP 1.2 as an extension.
  for (const map of maps) await linesOf("wsimport", "-extension", "-Xnocompile", "-d", out, `${map}.ws?WSDL`);
  const sources = await linesOf("find", out, "-name", "*.java");
  await linesOf("javac", "-cp", JAXWS, "-d", out, fixture("Client.java"), ...sources);
  const options = [
    ...QUICK_JAVA,
    "-Dfile.encoding=UTF-8",
    "-Dstdout.encoding=UTF-8",
    "-cp",
    out + delimiter + JAXWS,
  ];
  expect(await linesOf("java", ...options, "Client")).toEqual([
    ...retailLines,
    DEPOT_LINE,
    "80",
    "1|2|5|3|4",
  ]);
});
