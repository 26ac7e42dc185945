import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { configSchemaText } from "../../../codegen/generate/config-schema.js";
import { readConfigFile } from "../../../src/dataspace/config/read-config.js";
import { blocksIn } from "../../docs/pages.js";
import { validator } from "./support.js";

const ROOT = new URL("../../../", import.meta.url);
const read = (path: string) => readFileSync(new URL(path, ROOT), "utf8");
const text = configSchemaText();
const faultIn = validator(text);
const loads = (yaml: string) =>
  readConfigFile({ path: "dataspace.yaml", text: yaml }, () => undefined).isValid;

test("the shipped schema is current; `npm test -- config-schema -u` writes it", async () => {
  await expect(text).toMatchFileSnapshot("../../../dataspace.schema.json");
});

test("every setting has a description", () => {
  const undescribed: string[] = [];
  JSON.parse(text, (_, schema) => {
    if (schema?.additionalProperties !== false) return schema;
    for (const [name, setting] of Object.entries<{ description?: string }>(schema.properties))
      if (!setting.description) undescribed.push(name);
    return schema;
  });
  expect(undescribed).toEqual([]);
});

test("accepts the example dataspaces and the configurations in the docs", () => {
  const inDocs = blocksIn("yaml")
    .map((block) => block.text)
    .filter(loads);
  expect(inDocs.length).toBeGreaterThan(10);
  for (const yaml of [
    read("dataspaces/retail/dataspace.yaml"),
    read("dataspaces/reviews/gateway.yaml"),
    ...inDocs,
  ])
    expect(faultIn(parse(yaml)), yaml).toBeUndefined();
});

test.each([
  "",
  "sources:\nlimits:\nauth:\naccess:",
  "auth: none",
  'sources: { a: { url: "${A}", replicas: ["${B}"], poolSize: "20" } }',
  'subgraphs: { a: { url: "${A}", headers: { x-key: "${KEY}" } } }',
  'webServices: { a: { url: "${A}", username: 4711, password: "${P}" } }',
  'cache: { redis: "${REDIS}" }',
  'auth: { jwt: { jwksUrl: "${KEYS}", issuer: "${ISSUER}", audience: [a, b] } }',
  'auth: { users: { ana: { passwordHash: "${HASH}", claims: { a: [1, { b: null }] } } } }',
  "services: { a: { key: ID, updates: false, locking: [A], bindings: { f: f.ts } } }",
  "access: [{ service: a, element: B, roles: [c], otherwise: 0 }]",
  "properties: { a: 1.50, b: true, c: text }",
])("accepts %j, as the loader does", (yaml) => {
  expect([loads(yaml), faultIn(parse(yaml))]).toEqual([true, undefined]);
});

test.each([
  ["sorces: {}", ""],
  ["sources: { a: { url: u, poolsize: 2 } }", "/sources/a"],
  ['sources: { a: { url: u, poolSize: "${N}" } }', "/sources/a/poolSize"],
  ["sources: { a: { url: u, collation: C } }", "/sources/a/collation"],
  ['publicUrl: "${URL}"', "/publicUrl"],
  ["limits: { maxRows: 0 }", "/limits/maxRows"],
  ["auth: off", "/auth"],
  ["auth: { jwt: { secrets: x } }", "/auth"],
  ["services: { a: { updates: { enable: true } } }", "/services/a/updates"],
  ["services: { a: { typeName: 1st } }", "/services/a/typeName"],
  ["subgraphs: { a: {} }", "/subgraphs/a"],
  ["properties: { a: [1] }", "/properties/a"],
])("rejects %j, as the loader does", (yaml, path) => {
  expect([loads(yaml), faultIn(parse(yaml))]).toEqual([false, path]);
});
