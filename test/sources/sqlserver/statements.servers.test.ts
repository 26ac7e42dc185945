import { XS } from "../../../src/xsd/builtin-types.js";
import { describeWithJdbc } from "../../support/jdbc.js";
import { sample, WORDS, type Limit } from "../support/samples.js";
import { STANDARD_LIMITS, STANDARD_SAMPLES, standInSuites } from "../support/stand-in.js";
import { checkEveryStatement } from "./stand-in.js";

const describeInJava = await describeWithJdbc();

/** A column of H2's that the catalog passes off as one of a type that only SQL Server has. */
const posing = (own: string, as: string) => `${own} COMMENT '${as}'`;
const DATETIME = posing("timestamp(3)", "datetime");
const GUID = posing("char(36)", "uniqueidentifier");

function forH2(sql: string) {
  return sql
    .replace(
      "DATA_TYPE, COLLATION_NAME",
      "COALESCE(REMARKS, DATA_TYPE), CASE WHEN DATA_TYPE LIKE '%CHAR%' AND REMARKS IS DISTINCT FROM 'uniqueidentifier' THEN 'SQL_Latin1_General_CP1_CI_AS' END",
    )
    .replace(/ COLLATE \w+/g, "")
    .replaceAll("AS UNIQUEIDENTIFIER", "AS CHAR(36)")
    .replaceAll("AS DATETIMEOFFSET(7)", "AS TIMESTAMP(7) WITH TIME ZONE");
}

const samples = [
  ...STANDARD_SAMPLES,
  sample("varchar_ignorecase(400)", XS.string, WORDS),
  sample(posing("varchar(400)", "ntext"), XS.string, ["a", "A", "a ", ""]),
  sample(GUID, XS.string, ["A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11", "90EEBC99-9C0B-4EF8-BB6D-FFB9BD380A11"]),
  sample("real", XS.float, ["0.1", "1.5"]),
  sample("numeric(38,25)", XS.double, ["0.1", ["0.1000000000000000000000001", "0.1"], "7", "-2.5"]),
  sample(posing("numeric(19,4)", "money"), XS.decimal, ["1.5051", "-0.5"]),
  sample(DATETIME, XS.dateTime, [
    ["2020-01-01 00:00:00", "2020-01-01T00:00:00"],
    ["2020-01-01 00:00:00.003", "2020-01-01T00:00:00.003"],
    ["2020-01-01 23:59:59.997", "2020-01-01T23:59:59.997"],
    ["2020-01-02 00:00:00", "2020-01-02T00:00:00"],
  ]),
  sample(DATETIME, XS.date, [["2020-01-01 23:59:59.997", "2020-01-01"]]),
  sample(posing("timestamp(7) with time zone", "datetimeoffset"), XS.dateTime, [
    ["2020-01-01 05:30:00.100+05:30", "2020-01-01T00:00:00.1Z"],
    ["2020-01-01 01:00:00+00:00", "2020-01-01T01:00:00Z"],
  ]),
  sample("varchar(40)", XS.dateTime, ["2020-01-01T02:00:00+02:00", "2020-01-01T01:00:00"]),
];

const limits: Limit[] = [
  ...STANDARD_LIMITS,
  [DATETIME, XS.dateTime, "2020-01-01T00:00:00.997", "2020-01-01T00:00:00.999", "2020-01-01T00:00:00.001"],
  [posing("timestamp(0)", "smalldatetime"), XS.dateTime, "2020-01-01T10:01:00", "2020-01-01T10:01:30"],
  [posing("smallint", "tinyint"), XS.short, "255", "256", "-1"],
  [GUID, XS.string, "A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11", "A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A110"],
];

describeInJava("the dialect sqlserver on H2", () => {
  // H2's defaults are in its own SQL.
  checkEveryStatement({ forH2, withoutOwn: (sql) => sql.replace("RANDOM_UUID()", "1") });
  standInSuites("h2-sqlserver", { samples, limits, refusesIdentity: true }, (sql) =>
    sql
      .replace(" STORED", "")
      .replace("gen_random_uuid", "NEWID")
      // A unique column holds only one null.
      .replace("email varchar(20)", "email varchar(36) DEFAULT NEWID()"),
  );
});
