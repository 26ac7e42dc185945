import { checkEveryStatement } from "../sources/oracle/stand-in.js";
import { describeWithJdbc } from "../support/jdbc.js";
import { testStandIn } from "./stand-in.js";

const describeOnH2 = await describeWithJdbc("postgres");

/** Oracle has no empty string. H2 counts and sorts by UTF-16 units, which Oracle does not. Queries still have all. */
const REPLACED: Record<string, string> = { "": "-", "😀": "日", "𝒳": "本", "\uFFFD": "語" };

describeOnH2("the dialect oracle on H2, and pushdown off", () => {
  checkEveryStatement((sql) => sql.replaceAll("random()", "ABS(1)").replaceAll(" != ", " <> "));
  testStandIn(
    {
      engine: "h2-oracle",
      types: {
        string: "VARCHAR2(40)",
        int: "NUMBER(10)",
        long: "NUMBER(19)",
        decimal: "NUMBER(30,10)",
        double: "BINARY_DOUBLE",
      },
      kept: (value) => REPLACED[value] ?? value,
      spell: (sql) =>
        sql
          .replace(/(FLOOR.*) AS n /, "CAST($1 AS NUMBER) AS n FROM dual ")
          .replace(") r", ") q")
          .replace("LIMIT 1", "FETCH FIRST 1 ROWS ONLY"),
    },
    { queries: 120, views: 9 },
  );
});
