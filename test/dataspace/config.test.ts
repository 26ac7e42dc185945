import { join } from "node:path";
import { afterEach, describe, expect, it, vi } from "vitest";
import { formatLocation } from "../../src/common/location.js";
import { resolveVariables } from "../../src/dataspace/config/variables.js";
import { loadModel } from "../../src/dataspace/load/load.js";
import { writeDataspace } from "../support/dataspace.js";
import { berth, load } from "./harbour.js";

const errors = async (yaml: string) =>
  (await load({ ...berth(), "dataspace.yaml": yaml })).configErrors.map(
    (error) => `${formatLocation(error)} ${error.message}`,
  );

describe("the configuration", () => {
  it("reads every key, and leaves variables alone", async () => {
    const { config, name, diagnostics } = await load({
      ...berth(),
      "dataspace.yaml": `name: harbour
sources:
  port: { url: "\${UNSET}", schemas: { PORT: public }, collation: database, poolSize: 3 }
  __proto__: { embedded: true, init: data.sql }
services:
  "ld:depot/BERTH.ds": { key: NO, typeName: Mooring, fieldNames: { "BERTH#0": moorings, BERTH/DEPTH: draught } }
properties: { limit: 05.10 }`,
    });
    expect(diagnostics).toEqual([]);
    expect(name).toBe("harbour");
    expect(config.sources.get("port")).toMatchObject({ url: "${UNSET}", collation: "database", poolSize: 3 });
    expect(config.sources.get("port")?.schemas.get("PORT")).toBe("public");
    expect(config.sources.get("__proto__")?.init).toBe("data.sql");
    expect(config.services.get("ld:depot/BERTH.ds")?.key).toEqual(["NO"]);
    expect(config.properties.get("limit")).toBe("05.10");
  });

  it.each(["", "# nothing yet\n", "sources:\nservices:\n"])("accepts %j", async (yaml) => {
    expect(await errors(yaml)).toEqual([]);
  });

  it.each([
    ["\nsorces: {}", `2:1 Unknown key "sorces" in the configuration. Did you mean "sources"?`],
    [
      "sources:\n  a:\n    url: x\n    poolsize: 1",
      `4:5 Unknown key "poolsize" in "sources.a". Did you mean "poolSize"?`,
    ],
    ["sources:\n  a: {}", '2:3 "sources.a" needs either `url` or `embedded: true`.'],
    ["sources:\n  a: { url: x, init: y }", '2:16 "sources.a.init" needs `embedded: true`.'],
    [
      "sources:\n  a: { url: x, decline: [like, match] }",
      `2:32 "sources.a.decline.1" must be the name of an operation, such as matches.`,
    ],
    ["sources:\n  a: { url: x, collation: c }", `2:16 "sources.a.collation" must be codepoint or database.`],
    ["- a", "1:1 The configuration must be a mapping."],
    ["name: a\nname: b", "2:1 Invalid YAML: Map keys must be unique."],
    [
      "services:\n  depot/BERTH: {}",
      `2:3 There is no service "depot/BERTH". Did you mean "ld:depot/BERTH.ds"?`,
    ],
    [
      "services:\n  ld:depot/BERTH.ds:\n    key: [NO, PEIR]",
      `3:15 "PEIR" cannot be a key field: BERTH has no "PEIR". Did you mean "PIER"?`,
    ],
    [
      "services:\n  ld:depot/BERTH.ds:\n    fieldNames: { BERTH#1: a }",
      `3:19 ld:depot/BERTH.ds has no function or element "BERTH#1". Did you mean "BERTH#0"?`,
    ],
  ])("refuses %j", async (yaml, error) => {
    expect(await errors(yaml)).toEqual([`dataspace.yaml:${error}`]);
  });

  it("advises quotes around a variable in braces", async () => {
    expect((await errors("sources:\n  a: { url: ${URL} }"))[0]).toContain("Put quotes around");
  });

  it.each([
    "sources: postgres://u:hunter2@h/d",
    "sources:\n  a: postgres://u:hunter2@h/d",
    "sources:\n  a: { postgres://u:hunter2@h/d }",
    "sources:\n  a: { url: postgres://u:x,hunter2@h/d }",
    "sources:\n  a: { url: x, passwd: hunter2 }",
    'sources:\n  a:\n    url: "x" hunter2',
    "sources:\n  a:\n    url: *hunter2",
    "sources:\n  a:\n    url: |hunter2",
  ])("shows no password from %j", async (yaml) => {
    const found = await errors(yaml);
    expect(found).not.toEqual([]);
    expect(found.join()).not.toContain("hunter2");
  });

  it("comes from an object or another file, which must exist", async () => {
    const directory = writeDataspace({ "dataspace.yaml": "name: usual", "other.yaml": "name: other" });
    expect((await loadModel(directory, { config: { name: "given" } })).name).toBe("given");
    expect((await loadModel(directory, { config: join(directory, "other.yaml") })).name).toBe("other");
    await expect(loadModel(directory, { config: join(directory, "no.yaml") })).rejects.toThrow(
      /no.yaml: it does not exist/,
    );
  });
});

describe("variables", () => {
  afterEach(() => vi.unstubAllEnvs());

  it("come from the environment, else from .env in any encoding", () => {
    const text = '\uFEFFHARBOUR_USER=file\r\nexport HARBOUR_KEY="é$&#x"\r\n';
    const directory = writeDataspace({ ".env": Buffer.from(text, "utf16le") });
    vi.stubEnv("HARBOUR_USER", "shell");
    expect(resolveVariables("${HARBOUR_USER}:${HARBOUR_KEY}", directory, "A")).toBe("shell:é$&#x");
  });

  it.each(["HARBOUR_UNSET", "constructor"])("name a missing %s and nothing else", (name) => {
    expect(() => resolveVariables(`x://u:hunter2@\${${name}}`, writeDataspace({}), 'Source "a"')).toThrow(
      new RegExp(`^Source "a" needs the variable ${name}\\. [^:]*$`),
    );
  });
});
