import { afterAll, afterEach, beforeAll, describe } from "vitest";
import type { Sources } from "../../../src/sources/open-sources.js";
import { XS } from "../../../src/xsd/builtin-types.js";
import { createJdbcDatabase, type Engine, type JdbcDatabase } from "../../support/jdbc.js";
import { columnsSuite } from "./columns-suite.js";
import { open } from "./connect.js";
import { relationsScript, relationsSuite } from "./relations-suite.js";
import { commonSamples, sample, type Limit, type Sample, type StandIn } from "./samples.js";
import { skippingDeclined } from "./suites.js";
import { writeRowsScript, writeRowsSuite } from "./write-rows-suite.js";
import { writeValuesScript, writeValuesSuite } from "./write-values-suite.js";

const REFUSED = /^(text|numeric\(40.*)$/;

/** Those of standard types, with as many digits as every database keeps. No double is read as a decimal. */
export const STANDARD_SAMPLES: readonly Sample[] = [
  ...commonSamples("timestamp(6)")
    .filter(
      ({ sqlType, type }) =>
        !REFUSED.test(sqlType) && !(sqlType === "double precision" && type === XS.decimal),
    )
    .filter(({ sqlType }) => sqlType !== "float4"),
  sample("numeric(31,0)", XS.integer, ["100", "1", "1234567890123456789012345678901"]),
  sample("numeric(2,2)", XS.decimal, ["0.99", "-0.99", "0"]),
  sample("boolean", XS.boolean, ["true", "false"]),
  sample("timestamp(7)", XS.dateTime, [
    ["2020-01-01 00:00:00.0000001", "2020-01-01T00:00:00.0000001"],
    ["2020-01-01 23:59:59.9999999", "2020-01-01T23:59:59.9999999"],
  ]),
  sample("timestamp(7)", XS.date, [["2020-01-01 23:59:59.9999999", "2020-01-01"]]),
  sample("varbinary(8)", XS.hexBinary, [
    ["X'61'", "61"],
    ["X'6100'", "6100"],
    ["X'00ff'", "00FF"],
  ]),
];

export const STANDARD_LIMITS: readonly Limit[] = [
  ["smallint", XS.decimal, "-32768", "32768", "1.5"],
  ["bigint", XS.double, "9.223372036854776E18", "0.5", "NaN", "1.0E19"],
  ["integer", XS.string, "7", "seven", "7.5", ""],
  ["numeric(4,2)", XS.decimal, "99.99", "100", "0.001"],
  ["varchar(3)", XS.string, "ab ", "abcd", "abc "],
  ["char(3)", XS.string, " a", "a ", "abcd"],
  ["char(1)", XS.boolean, "true"],
  ["date", XS.dateTime, "2020-01-01T00:00:00", "2020-01-01T10:00:00"],
  ["date", XS.date, "2020-01-01", "2020-01-01+02:00", "99999999-01-01"],
  ["timestamp(3)", XS.dateTime, "2020-01-01T00:00:00.001", "2020-01-01T00:00:00.0001"],
  ["time(0)", XS.time, "10:00:00", "10:00:00.5"],
  ["binary(2)", XS.hexBinary, "00FF", "00", "000000"],
];

/** `spell` turns the suites' script from PostgreSQL's spelling into the engine's. */
export function standInSuites(engine: Engine, standIn: StandIn, spell: (sql: string) => string) {
  let database: JdbcDatabase;
  let sources: Sources;
  beforeAll(async () => {
    database = await createJdbcDatabase(engine);
    const script = writeValuesScript(standIn) + relationsScript(standIn) + writeRowsScript(standIn);
    for (const statement of spell(script).split(";")) if (statement.trim()) await database.run(statement);
    const { source } = database;
    sources = open({
      db: { ...source, schemas: { LEGACY: "PUBLIC" } },
      trusting: { ...source, collation: "database" },
    });
  }, 60_000);
  afterAll(async () => {
    await sources.close();
    await database.drop();
  });

  columnsSuite(standIn, () => sources.get("db")!);
  describe("relations", () => relationsSuite(skippingDeclined(() => sources.get("db")!)));
  describe("writes", () => {
    afterEach(async () => void (await database.run("DELETE FROM counters")));
    writeValuesSuite(standIn, () => sources);
    writeRowsSuite(() => sources, { ...standIn, hasOnlyJdbc: true });
  });
  return { database: () => database, sources: () => sources };
}
