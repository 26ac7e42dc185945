import { XS } from "../../../src/xsd/builtin-types.js";
import { describeWithJdbc } from "../../support/jdbc.js";
import { sample, WORDS, type Limit } from "../support/samples.js";
import { STANDARD_LIMITS, STANDARD_SAMPLES, standInSuites } from "../support/stand-in.js";
import { checkEveryStatement } from "./stand-in.js";

const describeOnH2 = await describeWithJdbc();

/** Types that Oracle lacks or means otherwise, texts, which are never empty there, and one that H2 cannot put 0 in. */
const NOT_ORACLES = /^(time\b|uuid|boolean|date$|binary|char|varchar\(400|numeric\(2,2)/;

/** H2 sorts U+FFFD after the characters beyond U+FFFF, which Oracle does not. */
const TEXTS = WORDS.filter((text) => text !== "" && text !== "\uFFFD");
const SECONDS = [
  ["2020-01-01 00:00:00", "2020-01-01T00:00:00"],
  ["2020-01-01 23:59:59", "2020-01-01T23:59:59"],
  ["9999-12-31 23:59:59", "9999-12-31T23:59:59"],
] as const;

const samples = [
  ...STANDARD_SAMPLES.filter(({ sqlType }) => !NOT_ORACLES.test(sqlType)),
  sample("VARCHAR2(400)", XS.string, TEXTS),
  sample("CHAR(4)", XS.string, ["a", "A", ["b  ", "b"], "a\t", "é"]),
  sample("clob", XS.string, ["a", "a ", "B"]),
  sample("NUMBER", XS.decimal, ["1.5", "-0.5", `0.${"3".repeat(40)}`, `1${"0".repeat(80)}`]),
  sample("NUMBER", XS.double, ["7", "0.1", ["0.10000000000000000001", "0.1"], "-2.5"]),
  sample("BINARY_DOUBLE", XS.double, ["0.1", "NaN", ["Infinity", "INF"], ["-Infinity", "-INF"]]),
  sample("BINARY_FLOAT", XS.float, ["0.1", "1.5"]),
  sample("DATE", XS.dateTime, SECONDS),
  sample(
    "DATE",
    XS.date,
    SECONDS.map(([stored]) => [stored, stored.slice(0, 10)]),
  ),
  sample("TIMESTAMP(9)", XS.dateTime, [["2020-01-01 23:59:59.999999999", "2020-01-01T23:59:59.999999999"]]),
  sample("TIMESTAMP WITH TIME ZONE", XS.dateTime, [
    ["2020-01-01 05:30:00.1+05:30", "2020-01-01T00:00:00.1Z"],
  ]),
];

const limits: Limit[] = [
  ...STANDARD_LIMITS.filter(([sqlType]) => !/^(time\b|date$|integer)/.test(sqlType)),
  ["NUMBER", XS.decimal, "1".repeat(40), "1".repeat(41), `1${"0".repeat(126)}`],
  ["DATE", XS.dateTime, "2020-01-01T10:00:01", "2020-01-01T10:00:01.5", "10000-01-01T00:00:00"],
];

/** What the dialect reads of Oracle's catalog to find a sequence. */
const SEQUENCE_VIEWS = `;
  CREATE VIEW all_sequences AS SELECT sequence_schema AS sequence_owner, sequence_name FROM information_schema.sequences;
  CREATE TABLE all_synonyms (owner VARCHAR2(30), synonym_name VARCHAR2(30), table_owner VARCHAR2(30), table_name VARCHAR2(30))`;

const spell = (script: string) =>
  script
    .replace(/CREATE SEQUENCE[^;]*/, (sql) => sql + SEQUENCE_VIEWS)
    // H2 keeps machine integers even in Oracle mode.
    .replace(/CREATE TABLE (sample_|players)[^;]*/g, (sql) =>
      sql.replaceAll("integer", "NUMBER(10)").replaceAll("bigint", "NUMBER(19)"),
    )
    .replace(" STORED", "")
    .replace("gen_random_uuid", "random_uuid");

describeOnH2("the dialect oracle on H2", () => {
  checkEveryStatement();
  standInSuites("h2-oracle", { samples, limits }, spell);
});
