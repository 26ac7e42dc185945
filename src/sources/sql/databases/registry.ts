/** Every kind of database, one on each line. Shared code reaches a kind's folder through this file alone. */
export { MYSQL_KIND } from "./mysql/kind.js";
export { POSTGRES_KIND } from "./postgres/kind.js";
