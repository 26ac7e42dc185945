import { describeWithJdbc } from "../support/jdbc.js";
import { useDatabase } from "./support/connect.js";
import { sourceSuites, suitesScript } from "./support/suites.js";

const onPostgres = await describeWithJdbc("postgres");

onPostgres("PostgreSQL over JDBC", () => {
  sourceSuites("postgres", useDatabase("postgres", suitesScript("postgres"), "", "jdbc").db);
});
