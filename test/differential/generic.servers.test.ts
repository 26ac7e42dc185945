import { describeWithJdbc } from "../support/jdbc.js";
import { testStandIn } from "./stand-in.js";

const describeInJava = await describeWithJdbc("postgres");

const spell = (sql: string) =>
  sql.replaceAll("random()", "RAND()").replace("AS n LIMIT 1", "AS n FROM (VALUES (0)) LIMIT 1");

describeInJava("the dialect generic on H2 with texts that ignore case, and pushdown off", () => {
  testStandIn(
    { engine: "h2", types: { string: "VARCHAR_IGNORECASE(40)" }, spell },
    { queries: 40, views: 6 },
  );
});

describeInJava("the dialect generic on HSQLDB, which ignores trailing spaces, and pushdown off", () => {
  const kept = (value: string) => value.replace(/(?<=\d)T(?=\d)/, " ");
  testStandIn({ engine: "hsqldb", kept, spell }, { queries: 40, views: 6 });
});
