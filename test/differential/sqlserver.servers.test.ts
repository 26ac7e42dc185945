import { checkEveryStatement } from "../sources/sqlserver/stand-in.js";
import { describeWithJdbc } from "../support/jdbc.js";
import { testStandIn } from "./stand-in.js";

const describeOnH2 = await describeWithJdbc("postgres");

describeOnH2("the dialect sqlserver on H2 with texts that ignore case, and pushdown off", () => {
  checkEveryStatement({
    withoutOwn: (sql) =>
      sql.replaceAll("RAND()", "NULL").replaceAll("FLOOR(", "CAST(").replaceAll("!=", "<>"),
  });
  testStandIn(
    {
      engine: "h2-sqlserver",
      types: { string: "VARCHAR_IGNORECASE(40)", dateTime: "DATETIME2(6)" },
      spell: (sql) =>
        sql
          .replaceAll("random()", "RAND()")
          .replace(") r", ") q")
          .replace(/SELECT (?!n )(.*) LIMIT 1/, "SELECT TOP (1) $1"),
    },
    { queries: 60, views: 6 },
  );
});
