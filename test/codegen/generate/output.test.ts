import { cpSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buildSchema } from "graphql";
import { expect, test } from "vitest";
import { codegenCommand } from "../../../bin/commands/codegen.js";
import { breakingChanges } from "../../../codegen/generate/breaking-changes.js";
import { generatedFiles } from "../../../codegen/generate/generated-files.js";
import { OutputFolder } from "../../../codegen/generate/output-folder.js";
import { writeDataspace } from "../../support/dataspace.js";
import { snapshot } from "../folder.js";
import { RETAIL, run, schemasOf } from "./support.js";

const write = (out: string, files: Record<string, string>) =>
  new OutputFolder(out).write(new Map(Object.entries(files)));

function copyOfRetail() {
  const directory = writeDataspace({});
  cpSync(RETAIL, directory, { recursive: true });
  return directory;
}

test("the output does not depend on where the dataspace is", async () => {
  const options = { url: "https://shop.example" };
  const files = await generatedFiles(await schemasOf(RETAIL), options);
  expect([...(await generatedFiles(await schemasOf(copyOfRetail()), options))]).toEqual([...files]);
  expect(buildSchema(files.get("schema.graphql")!).getType("CustomerProfile")).toBeDefined();
  expect(files.get("subgraph.graphql")).toContain('type Customer @key(fields: "customerId")');
  expect(files.get("wsdl/api/Customers.wsdl")).toContain('location="https://shop.example/retail/');
});

test("removes its own stale files and their folders, and nobody else's", () => {
  const out = writeDataspace({ "notes.md": "mine", "shared/mine.json": "mine" });
  write(out, { "a.ts": "1", "shared/b.json": "1", "wsdl/deep/c.wsdl": "1" });
  write(out, { "a.ts": "2" });
  expect(Object.keys(snapshot(out))).toEqual([".codegen.json", "a.ts", "notes.md", "shared/mine.json"]);
  expect(existsSync(join(out, "wsdl"))).toBe(false);
});

test("does not replace a file that it did not write", () => {
  const out = writeDataspace({ "types.ts": "mine" });
  expect(() => write(out, { "a.ts": "1", "types.ts": "1" })).toThrow("types.ts was not written by codegen");
  expect(snapshot(out)).toEqual({ "types.ts": "mine" });
});

test("changes nothing when one file cannot be written", () => {
  const out = writeDataspace({ wsdl: "a file in the way" });
  write(out, { "a.ts": "1", "stale.ts": "1" });
  const before = snapshot(out);
  expect(() => write(out, { "a.ts": "2", "wsdl/b.wsdl": "2" })).toThrow("Nothing was changed");
  expect(snapshot(out)).toEqual(before);
});

test.each(['{ "files": ["../outside"] }', '{ "files": ["/outside"] }', "<<<<<<< HEAD"])(
  "refuses the list %s",
  (list) => {
    expect(() => new OutputFolder(writeDataspace({ ".codegen.json": list }))).toThrow(
      "is not a list of generated files",
    );
  },
);

test("a checkout with CRLF is current", () => {
  const out = writeDataspace({});
  write(out, { "a.ts": "1\n2\n" });
  for (const [path, text] of Object.entries(snapshot(out)))
    writeFileSync(join(out, path), text.replaceAll("\n", "\r\n"));
  expect(new OutputFolder(out).compare(new Map([["a.ts", "1\n2\n"]]))).toEqual([]);
});

test("additions break nothing, and a damaged SDL cannot be compared", () => {
  expect(breakingChanges("type Query { a: Int }", "type Query { a: Int!, b: Int }")).toEqual([]);
  expect(breakingChanges("type Query {", "type Query { a: Int }")).toBeUndefined();
});

test("--check passes on fresh output, and names what is stale and what breaks without writing", async () => {
  const directory = copyOfRetail();
  const out = join(directory, "generated");
  expect(await run(codegenCommand(), directory, "--out", out)).toMatchObject({ code: 0, stderr: "" });
  const before = snapshot(out);
  expect(await run(codegenCommand(), directory, "--out", out, "--check")).toMatchObject({
    code: 0,
    stdout: `${out} is up to date.\n`,
  });

  const config = join(directory, "renamed.yaml");
  const renamed = '  "ld:crm/CUSTOMER.ds": { fieldNames: { EMAIL: mail } }\n';
  writeFileSync(config, readFileSync(join(directory, "dataspace.yaml"), "utf8") + renamed);
  const { code, stdout, stderr } = await run(
    codegenCommand(),
    directory,
    "--out",
    out,
    "--config",
    config,
    "--check",
  );
  expect(stdout).toContain("breaking: Customer.email was removed.\n");
  expect(stdout).toContain("json-schema/Customer.schema.json: out of date\n");
  expect(stdout).not.toContain("wsdl");
  expect([code, stderr]).toEqual([1, expect.stringMatching(/is out of date, with \d+ breaking changes/)]);
  expect(snapshot(out)).toEqual(before);
});
