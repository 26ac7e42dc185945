import { spawn } from "node:child_process";
import { commandLine, ROOT } from "../support/command-line.js";
import { physicalServices } from "../support/physical-services.js";

export const TREES = 100;
export const LEAVES = 400_000;

/** Trees and their leaves, which navigate to each other, and a table of long texts. `settings` is YAML. */
export function forestFiles(settings: string): Record<string, string> {
  const source = "db";
  return {
    "dataspace.yaml": `name: forest\nsoap: { filterOperations: true }\n${settings}`,
    "Forest.ws": `<WebServicesMap xmlns="http://www.bea.com/dsp/management/configuration/webservices"
      targetNamespace="urn:forest" soapVersion="SOAP_1.1" transportType="HTTP"><dataServices>
      <dataService locator="ld:db/TREE.ds"><function name="TREE" arity="0" operation="getTrees"/></dataService>
      </dataServices></WebServicesMap>`,
    ...physicalServices([
      {
        source,
        name: "TREE",
        columns: { ID: "int", NAME: "string" },
        key: ["ID"],
        navigations: { getLeaves: ["db/LEAF", "$to/TREE_ID eq $from/ID", true] },
      },
      {
        source,
        name: "LEAF",
        columns: { ID: "int", TREE_ID: "int" },
        key: ["ID"],
        navigations: { getTree: ["db/TREE", "$to/ID eq $from/TREE_ID", false] },
      },
      { source, name: "NOTE", columns: { ID: "int", BODY: "string" }, key: ["ID"] },
    ]),
  };
}

/** For PostgreSQL. Each name is forty times "a", which is hard on patterns. The notes add up to 1 GB. */
export function forestSql(leaves: number): string {
  return `CREATE TABLE "TREE" AS SELECT n AS "ID", repeat('a', 40) || '!' || n AS "NAME" FROM generate_series(1, ${TREES}) n;
    CREATE TABLE "LEAF" AS SELECT n AS "ID", 1 + n % ${TREES} AS "TREE_ID" FROM generate_series(1, ${leaves}) n;
    CREATE VIEW "NOTE" AS SELECT n AS "ID", n || repeat(repeat('x', 1000), 100) AS "BODY" FROM generate_series(1, 10000) n;
    ALTER TABLE "TREE" ADD PRIMARY KEY ("ID"); ALTER TABLE "LEAF" ADD PRIMARY KEY ("ID");
    CREATE INDEX ON "LEAF" ("TREE_ID"); ANALYZE`;
}

/** The real command, under a heap of 512 MB. */
export async function serveOnSmallHeap(directory: string) {
  const args = ["--max-old-space-size=512", ...commandLine("serve", directory, "--port", "0")];
  const child = spawn(process.execPath, args, { cwd: ROOT });
  let output = "";
  const url = await new Promise<string>((resolve, reject) => {
    const read = (chunk: Buffer) => {
      output += chunk.toString();
      const found = /(http:[^\s"]+)\/graphql/.exec(output)?.[1];
      if (found) resolve(found);
    };
    child.stdout.on("data", read);
    child.stderr.on("data", read);
    child.on("close", () => reject(new Error(`The server ended: ${output}`)));
  });
  return { url, pid: child.pid, stop: () => void child.kill("SIGKILL") };
}
