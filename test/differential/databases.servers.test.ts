import { afterAll } from "vitest";
import { createDatabase, type Server, type TestDatabase } from "../support/databases.js";
import { CLASSPATH, describeWithJdbc, jdbcUrlOf } from "../support/jdbc.js";
import { testAgreement } from "./agreement.js";
import { script } from "./data.js";

const describeOnServers = await describeWithJdbc("postgres", "mysql");

/** Collations that ignore case or trailing spaces, or sort as a dictionary does. */
const OPTIONS = {
  postgres: "TEMPLATE template0 ENCODING 'UTF8' LOCALE_PROVIDER icu ICU_LOCALE 'en-US' LOCALE 'C'",
  mysql: "CHARACTER SET utf8mb4 COLLATE utf8mb4_general_ci",
};

describeOnServers("PostgreSQL and MariaDB, also over JDBC, and pushdown off", () => {
  const databases: TestDatabase[] = [];
  afterAll(() => Promise.all(databases.map((database) => database.drop())));

  async function filled(server: Server) {
    const database = await createDatabase(server, OPTIONS[server]);
    databases.push(database);
    await database.run(script("people", server) + script("sales", server));
    return { url: database.url };
  }

  testAgreement(
    async (write) => {
      const [postgres, mysql] = [await filled("postgres"), await filled("mysql")];
      const directory = write("postgres");
      const on = (people: object, sales: object) => ({
        config: { sources: { people, sales }, java: { classpath: CLASSPATH } },
      });
      const [postgresByJdbc, mysqlByJdbc] = [{ url: jdbcUrlOf(postgres.url) }, { url: jdbcUrlOf(mysql.url) }];
      return {
        "pushdown off": [directory, { ...on(postgres, mysql), pushdown: false }],
        PostgreSQL: [directory, on(postgres, postgres)],
        MariaDB: [write("mysql"), on(mysql, mysql)],
        "PostgreSQL over JDBC": [directory, on(postgresByJdbc, postgresByJdbc)],
        "MariaDB over JDBC": [write("mysql"), on(mysqlByJdbc, mysqlByJdbc)],
      };
    },
    { queries: 400, views: 24 },
  );
});
