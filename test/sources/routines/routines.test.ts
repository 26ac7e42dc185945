import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { loadModel } from "../../../src/dataspace/load/load.js";
import { readSqlText } from "../../../src/dataspace/services/routines/sql-text.js";
import { writeDataspace } from "../../support/dataspace.js";
import { serve, type Served } from "../../support/served.js";
import { harbour, query, SCRIPTS, shipService } from "./harbour.js";
import { pushdownCases, resultCases, writeCases } from "./routine-cases.js";

const FILES = { ...harbour({ embedded: true, init: "init.sql" }, "db"), "init.sql": SCRIPTS.postgres };

describe("statements and routines on an embedded database", () => {
  let served: Served;
  beforeAll(async () => {
    served = await serve(writeDataspace(FILES));
    await served.dataspace.engine.connect();
  }, 60_000);
  afterAll(() => served.close());

  resultCases(() => served);
  pushdownCases(() => served);
  writeCases(() => served);
});

describe("a statement's text", () => {
  it.each([
    ["dollarQuotes", `a '?''?' "?" ? -- ?\n b`, [`a '?''?' "?" `, " -- ?\n b"]],
    ["dollarQuotes", String.raw`'\' ? E'\'?' $x$ $$?$x$`, [String.raw`'\' `, String.raw` E'\'?' $x$ $$?$x$`]],
    ["dollarQuotes", "/* /* ? */ ? */ j ?? ? ; /* end */ ;", ["/* /* ? */ ? */ j ? ", ""]],
    ["backticks", "'\\'?' `?` \"?\" # ?\n 1--? -- ?", ["'\\'?' `?` \"?\" # ?\n 1--", ""]],
    ["qQuotes", "q'[it's ?]' ? Nq'!'?!' q'{]'?}'", ["q'[it's ?]' ", " Nq'!'?!' q'{]'?}'"]],
    ["qQuotes", "seq'\\' ? /* /* ? */ ?", ["seq'\\' ", " /* /* ? */ ", ""]],
    ["brackets", "[a]]?'] ? '?' /* /* */ ? */", ["[a]]?'] ", " '?'"]],
    ["standard", "a[?] '\\' \"?\" ?", ["a[", "] '\\' \"?\" ", ""]],
  ] as const)("is cut at its markers with %s: %s", (syntax, text, pieces) => {
    expect(readSqlText(text, syntax).pieces).toEqual(pieces);
  });

  it.each([
    ["SELECT a FROM t order /* */ by a", true],
    ["SELECT rank() OVER (ORDER BY a), 'ORDER BY' FROM t", false],
    ["SELECT a FROM (SELECT a FROM t ORDER BY b) WHERE rownum <= ?", true],
  ])("has an order of its own or not: %s", (text, hasOrder) => {
    expect(readSqlText(text, "dollarQuotes").hasOrder).toBe(hasOrder);
  });
});

describe("loading", () => {
  it("reports markers that do not match the parameters, in a pragma and in the configuration", async () => {
    const functions = query("migrated()", "SELECT 1") + query("heaviest($port as xs:int)", "SELECT '?'");
    const files = { ...FILES, "SHIP.ds": shipService(functions) };
    const { diagnostics } = await loadModel(writeDataspace(files));
    expect(diagnostics.map(({ message }) => message)).toEqual(
      expect.arrayContaining([
        "heaviest() cannot be called: its statement has 0 ? marker(s) for 1 parameter(s).",
        "migrated() cannot use this: its statement has 1 ? marker(s) for 0 parameter(s).",
      ]),
    );
  });
});
