import { XS } from "../../../src/xsd/builtin-types.js";
import type { SimpleType } from "../../../src/xsd/schema.js";
import type { Server } from "../../support/databases.js";

/** A column, the type that it is declared as, and values that it holds. */
export interface Sample {
  readonly sqlType: string;
  readonly type: SimpleType;
  /** Each as SQL takes it in quotes, or as bytes such as `X'00'`, then as XQuery writes it if that differs. */
  readonly values: readonly (string | readonly [stored: string, canonical: string])[];
}

export const sample = (sqlType: string, type: SimpleType, values: Sample["values"]): Sample => ({
  sqlType,
  type,
  values,
});

const LATIN = ["", "a", "A", "a ", "a\t", "B", "b", "é", "e", "ß", "ss", "?", "7", `"'\\{,}`, "NULL"];
export const WORDS = [...LATIN, "\uFFFD", "😀", "😁", "x".repeat(300)];
const PADDED: Sample["values"] = ["", "a", "A", ["b  ", "b"], "a\t", "é"];
const LONGS = [
  "0",
  "-1",
  "7",
  "9007199254740992",
  "9007199254740993",
  "9223372036854775807",
  "-9223372036854775808",
];
const UUIDS = [
  "00000000-0000-4000-8000-00000000000f",
  "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11",
  "90eebc99-9c0b-4ef8-bb6d-ffb9bd380a11",
];
const TIMESTAMPS: Sample["values"] = [
  ["2020-01-01 00:00:00", "2020-01-01T00:00:00"],
  ["2020-01-01 23:59:59.999999", "2020-01-01T23:59:59.999999"],
  ["2019-12-31 10:00:00.500", "2019-12-31T10:00:00.5"],
];
const DOUBLES: Sample["values"] = [
  "0",
  "0.1",
  "-2.5",
  ["1e21", "1.0E21"],
  ["1234567.5", "1.2345675E6"],
  ["1e-7", "1.0E-7"],
];

export function commonSamples(timestamp: string): Sample[] {
  return [
    sample("integer", XS.int, ["0", "1", "2", "-2147483648", "2147483647"]),
    sample("bigint", XS.long, LONGS),
    sample("numeric(10,2)", XS.decimal, [["1.50", "1.5"], ["100.00", "100"], "-0.01", "0", "2"]),
    sample("numeric(40,0)", XS.integer, ["100", "1", "123456789012345678901234567890123456789"]),
    sample("double precision", XS.double, DOUBLES),
    sample("float4", XS.float, ["0.1", "1.5", ["16777216", "1.6777216E7"]]),
    sample("varchar(400)", XS.string, WORDS),
    sample("text", XS.string, WORDS),
    sample("char(4)", XS.string, PADDED),
    sample("uuid", XS.string, UUIDS),
    sample("date", XS.date, ["2020-01-01", "2020-01-02", "0001-01-01", "9999-12-31"]),
    sample(timestamp, XS.dateTime, TIMESTAMPS),
    sample("time(6)", XS.time, ["00:00:00", ["10:00:00.250", "10:00:00.25"], "23:59:59.999999"]),
    // As a service written for Oracle sees a migrated schema.
    sample("integer", XS.double, ["0", "7", ["2147483647", "2.147483647E9"]]),
    sample("bigint", XS.double, [
      "7",
      ["9007199254740992", "9.007199254740992E15"],
      ["9007199254740993", "9.007199254740992E15"],
    ]),
    sample("numeric(40,25)", XS.double, ["0.1", ["0.1000000000000000000000001", "0.1"], "7", "-2.5", "0"]),
    sample("double precision", XS.decimal, [
      "0.1",
      "0.30000000000000004",
      ["1e21", "1000000000000000000000"],
    ]),
    sample("integer", XS.string, ["7", "10", "-1"]),
    sample("smallint", XS.boolean, [
      ["0", "false"],
      ["1", "true"],
      ["2", "true"],
    ]),
    sample("date", XS.dateTime, [
      ["2020-01-01", "2020-01-01T00:00:00"],
      ["2020-01-02", "2020-01-02T00:00:00"],
    ]),
    sample(timestamp, XS.date, [
      ["2020-01-01 00:00:00", "2020-01-01"],
      ["2020-01-01 23:59:59.999999", "2020-01-01"],
      ["2020-01-02 01:00:00", "2020-01-02"],
    ]),
    sample("varchar(20)", XS.integer, [["007", "7"], "10", "-1"]),
  ];
}

const POSTGRES = [
  ...commonSamples("timestamp"),
  sample("boolean", XS.boolean, ["true", "false"]),
  sample("numeric", XS.decimal, [["1.500", "1.5"], "0.000000000000000000000000000000000000001"]),
  sample("numeric", XS.double, ["7", "0.1", ["0.10000000000000000001", "0.1"], "-2.5"]),
  sample("float8", XS.double, [...DOUBLES, "NaN", ["Infinity", "INF"], ["-Infinity", "-INF"], "-0"]),
  sample(`text COLLATE "und-x-icu"`, XS.string, WORDS),
  sample("mood", XS.string, ["sad", "a", "B"]),
  sample("positive", XS.int, ["1", "2"]),
  sample("date", XS.date, [["0044-03-15 BC", "-0044-03-15"], "12345-01-01", "2020-01-01"]),
  sample("timestamptz", XS.dateTime, [
    ["2020-01-01 05:30:00.10+05:30", "2020-01-01T00:00:00.1Z"],
    ["0044-03-15 12:00:00+00 BC", "-0044-03-15T12:00:00Z"],
  ]),
  sample("time", XS.time, ["00:00:00", "10:00:00"]),
  sample("timetz", XS.time, [
    ["01:00:00+02", "23:00:00Z"],
    ["10:00:00+00", "10:00:00Z"],
  ]),
  sample("interval", XS.duration, [
    ["1 month", "P1M"],
    ["30 days", "P30D"],
    ["720 hours", "P30D"],
    ["-1.5 seconds", "-PT1.5S"],
    ["14 months 1 day -1 hour", "P1Y2MT23H"],
    ["0", "PT0S"],
  ]),
  sample("interval", XS.dayTimeDuration, [
    ["36 hours", "P1DT12H"],
    ["-1.5 seconds", "-PT1.5S"],
  ]),
  sample("bytea", XS.hexBinary, [
    ["\\x00ff", "00FF"],
    ["\\x", ""],
    ["\\x00", "00"],
  ]),
  sample("bytea", XS.base64Binary, [["\\x00ff", "AP8="]]),
  sample("uuid", XS.hexBinary, [[UUIDS[0]!, "0000000000004000800000000000000F"]]),
  sample("integer[]", XS.string, [
    ["{1,2}", "[1, 2]"],
    ["{}", "[]"],
  ]),
  sample("json", XS.string, ['{"a":  1}', "[]"]),
  sample("inet", XS.string, ["10.0.0.1", "10.0.0.0/8"]),
  sample("money", XS.decimal, [["1.50", "1.5"]]),
  sample("varchar(40)", XS.dateTime, ["2020-01-01T02:00:00+02:00", "2020-01-01T01:00:00"]),
];

const POSTGRES_SERVER = [sample("citext", XS.string, WORDS), sample("text COLLATE blind", XS.string, WORDS)];

const MYSQL = [
  ...commonSamples("datetime(6)"),
  sample("varchar(20) CHARACTER SET latin1", XS.string, LATIN),
  sample("varchar(20) CHARACTER SET utf8mb3", XS.string, LATIN),
  sample("varchar(400) COLLATE utf8mb4_bin", XS.string, WORDS),
  sample("varchar(400) COLLATE utf8mb4_nopad_bin", XS.string, WORDS),
  sample("varchar(400) COLLATE utf8mb4_unicode_ci", XS.string, WORDS),
  sample(
    "text",
    XS.string,
    ["b", "a", "c"].map((end) => "x".repeat(20_000) + end),
  ),
  sample("enum('sad', 'a', 'B')", XS.string, ["sad", "a", "B"]),
  sample("json", XS.string, ['{"a":  1}', "[]"]),
  sample("bigint unsigned", XS.unsignedLong, ["0", "18446744073709551615"]),
  sample("decimal(6,2) zerofill", XS.decimal, ["1.5"]),
  sample("year", XS.short, ["2020", "1999"]),
  sample("bit(1)", XS.boolean, [
    ["\x01", "true"],
    ["", "false"],
  ]),
  sample("timestamp(3) NULL", XS.dateTime, [["2020-01-01 00:00:00.100", "2020-01-01T00:00:00.1Z"]]),
  sample("time(6)", XS.dayTimeDuration, [
    ["36:00:00", "P1DT12H"],
    ["-00:00:01.5", "-PT1.5S"],
  ]),
  sample("varbinary(8)", XS.hexBinary, [
    ["a", "61"],
    ["A", "41"],
    ["a ", "6120"],
    ["", ""],
  ]),
];

/** A column's type, the type that it is declared as, a value that it holds, and some that it would change. */
export type Limit = readonly [sqlType: string, type: SimpleType, kept: string, ...refused: string[]];

/** A database inside Java. Its scripts are PostgreSQL's, and the suites skip what its dialect leaves to memory. */
export interface StandIn {
  readonly samples: readonly Sample[];
  readonly limits: readonly Limit[];
  /** An identity column takes no value. */
  readonly refusesIdentity?: boolean;
}

export type Engine = Server | "embedded" | StandIn;

export const isStandIn = (engine: Engine) => typeof engine === "object";

export const samplesOf = (engine: Engine) => (isStandIn(engine) ? engine.samples : SAMPLES[engine]);

export const SAMPLES: Record<Server | "embedded", readonly Sample[]> = {
  embedded: POSTGRES,
  postgres: [...POSTGRES, ...POSTGRES_SERVER],
  mysql: MYSQL,
};

/** Values to compare with, beside a column's own: ones that lie between, beyond or outside what it can hold. */
export const PROBES: Partial<Record<string, readonly string[]>> = {
  integer: ["3", "2147483648", "9223372036854775808", `-${"9".repeat(70)}`, "9".repeat(70)],
  decimal: ["1.5", "1.505", "-0.5", "1", `1.${"0".repeat(40)}1`, "9".repeat(70), `-${"9".repeat(70)}`],
  double: [
    "NaN",
    "INF",
    "-INF",
    "-0",
    "7",
    "7.000000000000001",
    "1.0E300",
    "4.9E-324",
    "9.007199254740994E15",
  ],
  float: ["NaN", "INF", "1"],
  string: ["a", "a ", "A", "b ", "a\0", "😀", "07", "7", UUIDS[1]!.toUpperCase(), "y".repeat(300)],
  date: ["2020-01-01Z", "2020-01-01+02:00", "2020-01-01-02:00", "-9999-01-01", "99999999-01-01"],
  dateTime: [
    "2020-01-01T02:00:00+02:00",
    "2020-01-01T00:00:00.0000001",
    "2020-01-01T23:59:59.9999991",
    "-9999-01-01T00:00:00",
    "99999999-01-01T00:00:00",
  ],
  time: ["12:00:00+02:00", "01:00:00+02:00", "23:00:00-02:00", "00:00:00.0000001"],
  duration: ["P1Y", "-P1M", "P99999999999Y"],
  dayTimeDuration: ["PT0.0000001S", "-P99999999999D", "P99999999999D"],
};

function sqlText(text: string, engine: Engine) {
  if (text.startsWith("X'")) return text;
  return `'${(engine === "mysql" ? text.replaceAll("\\", "\\\\") : text).replaceAll("'", "''")}'`;
}

/** Table `sample_N` has the values of sample N in column `v`, numbered by `id`, and then a null. */
export function samplesScript(engine: Engine) {
  const types =
    "CREATE TYPE mood AS ENUM ('sad', 'a', 'B'); CREATE DOMAIN positive AS integer CHECK (VALUE > 0);";
  const preamble = {
    embedded: types,
    postgres: `${types} CREATE EXTENSION citext;
      CREATE COLLATION blind (provider = icu, locale = 'und-u-ks-level1', deterministic = false);`,
    mysql: "SET time_zone = '+00:00';",
  };
  const tables = samplesOf(engine).map(({ sqlType, values }, index) => {
    const cells = [
      ...values.map((value) => sqlText(typeof value === "string" ? value : value[0], engine)),
      "NULL",
    ];
    const indexed = /json|^text$|lob/.test(sqlType)
      ? ""
      : `CREATE INDEX by_value_${index} ON sample_${index} (v);`;
    return `CREATE TABLE sample_${index} (id integer PRIMARY KEY, v ${sqlType}); ${indexed}
      INSERT INTO sample_${index} VALUES ${cells.map((cell, id) => `(${id}, ${cell})`).join()};`;
  });
  return [isStandIn(engine) ? "" : preamble[engine], ...tables].join("\n");
}
