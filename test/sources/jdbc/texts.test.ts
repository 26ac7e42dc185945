import { expect, test } from "vitest";
import { withoutSecrets } from "../../../src/sources/sql/databases/jdbc/secrets.js";
import { withMarkers } from "../../../src/sources/sql/databases/postgres/over-jdbc.js";

test.each([
  ["jdbc:postgresql://db/erp?user=ana&password=hun%26ter2&ssl=true", "hun&ter2"],
  ["jdbc:mysql://ana:hun@ter2@db/erp", "hun@ter2"],
  ["jdbc:mysql://(host=db,user=ana,password=hunter2)/erp", "hunter2"],
  ["jdbc:oracle:thin:ana/hunter2@//db:1521/ERP", "hunter2"],
  ['jdbc:oracle:thin:ana/"hun@ter2"@db:1521:ERP', "hun@ter2"],
  ["jdbc:sqlserver://db;user=ana;Password={hun;ter2};encrypt=true", "hun;ter2"],
  ["jdbc:db2://db:50000/ERP:user=ana;password=hunter2;", "hunter2"],
  ["jdbc:spark://db;UID=ana;PWD=hunter2", "hunter2"],
  ["jdbc:trino://db?accessToken=hunter2", "hunter2"],
])("a driver's message shows neither %s nor its password", (url, secret) => {
  expect(withoutSecrets(`Cannot use ${url}: bad port ${secret} or s3cret`, url, "s3cret")).toBe(
    "Cannot use (its URL): bad port *** or ***",
  );
});

test.each([
  ["SELECT $2 + $1 * $2", "SELECT ? + ? * $1", [1, 0]],
  [
    "SELECT '$1?', $q$ $1 $q$, a$1, \"$1\" /* $1 */, $10::int",
    "SELECT '$1?', $q$ $1 $q$, a$1, \"$1\" /* $1 */, ? ::int",
    [9],
  ],
  ["SELECT j ?| $1, $2?'a'", "SELECT j ??| ? , ? ??'a'", [0, 1]],
])("PostgreSQL's %s goes to its JDBC driver as %s", (given, sql, order) => {
  const marked = withMarkers(given);
  expect({ ...marked, sql: marked.sql.replace(/ +/g, " ") }).toEqual({ sql, order });
});
