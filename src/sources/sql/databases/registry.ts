/** Every kind of database, a folder on each line. Shared code reaches a kind's folder through this file alone. */
export { GENERIC_KIND } from "./generic/kind.js";
export { MYSQL_JDBC_KIND, MYSQL_KIND } from "./mysql/kind.js";
export { ORACLE_KIND } from "./oracle/kind.js";
export { POSTGRES_JDBC_KIND, POSTGRES_KIND } from "./postgres/kind.js";
export { SQL_SERVER_KIND } from "./sqlserver/kind.js";
