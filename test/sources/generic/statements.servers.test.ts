import { XS } from "../../../src/xsd/builtin-types.js";
import { describeWithJdbc } from "../../support/jdbc.js";
import { sample, WORDS } from "../support/samples.js";
import { STANDARD_LIMITS, STANDARD_SAMPLES, standInSuites } from "../support/stand-in.js";

const describeInJava = await describeWithJdbc();

const SAMPLES = [
  ...STANDARD_SAMPLES,
  sample("clob", XS.string, ["a", "A", ""]),
  sample("timestamp(3) with time zone", XS.dateTime, [
    ["2020-01-01 05:30:00.100+05:30", "2020-01-01T00:00:00.1Z"],
    ["2020-01-01 01:00:00+00:00", "2020-01-01T01:00:00Z"],
  ]),
];

describeInJava("the dialect generic on H2", () => {
  const samples = [
    ...SAMPLES,
    sample("varchar_ignorecase(400)", XS.string, WORDS),
    sample("real", XS.float, ["0.1", "1.5"]),
  ];
  standInSuites("h2", { samples, limits: STANDARD_LIMITS }, (sql) =>
    sql.replace(" STORED", "").replace("gen_random_uuid", "RANDOM_UUID"),
  );
});

describeInJava("the dialect generic on HSQLDB, which ignores trailing spaces", () => {
  standInSuites("hsqldb", { samples: SAMPLES, limits: STANDARD_LIMITS }, (sql) =>
    sql
      .replace(" STORED", "")
      .replace(
        /(.*)gen_random_uuid\(\)(.*)/,
        "SET DATABASE SQL SYNTAX PGS TRUE; $1(UUID())$2 SET DATABASE SQL SYNTAX PGS FALSE;",
      )
      .replaceAll("AS IDENTITY", "AS IDENTITY (START WITH 1)")
      .replace("NOT NULL DEFAULT 'nobody'", "DEFAULT 'nobody' NOT NULL"),
  );
});
