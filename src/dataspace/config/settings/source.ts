import { z } from "zod";
import { chooseSchema } from "./choose.js";
import { connectionSettings } from "./connections.js";
import { conventionSettings } from "./conventions.js";
import { declineSchema } from "./decline.js";
import { jdbcSettings } from "./java.js";
import { named, section, text } from "./parts.js";
import { sourceSessionSchema } from "./source-session.js";
import { sourceTlsSchema } from "./source-tls.js";

export const sourceSchema = section({
  url: text
    .optional()
    .describe(
      "The database's postgres://, postgresql://, mysql://, mariadb:// or jdbc: URL. Its query string goes to the driver, as in `?sslmode=verify-full`. May hold `${VARIABLE}`.",
    ),
  choose: chooseSchema.optional().describe("A database for each request, in place of a `url`."),
  embedded: z
    .boolean()
    .default(false)
    .describe(
      "Runs PostgreSQL inside the process with its data in memory, in place of a `url`. It is for trials and tests, and takes none of `replicas`, `snapshot`, `pgbouncer`, `tls` and `session`.",
    ),
  init: text
    .optional()
    .describe(
      "An SQL script that fills an embedded database, relative to the dataspace. It runs at every start, as one transaction.",
    ),
  schemas: named(text).describe(
    "Maps a schema that the pragmas name (`nativeLevel2Container`) to the one in the database.",
  ),
  collation: z
    .enum(["codepoint", "database"])
    .default("codepoint")
    .describe(
      "`codepoint` compares and sorts text by code point. `database` uses the database's own rules: every index then applies, but answers can differ between sources, and from work that is done in memory.",
    ),
  decline: declineSchema,
  poolSize: z.coerce
    .number()
    .int()
    .min(1, "must be at least 1")
    .optional()
    .describe("The most connections to hold open to the database. By default 10."),
  required: z
    .boolean()
    .default(true)
    .describe("With `false`, the gateway starts, reloads and is ready while this database is down."),
  tls: sourceTlsSchema
    .optional()
    .describe(
      "Encrypts every connection and checks the certificate, whatever the URL says. `true` trusts the authorities that Node does.",
    ),
  session: sourceSessionSchema
    .optional()
    .describe(
      "Passes the caller's role and claims to PostgreSQL, so that its own grants and row security apply.",
    ),
  ...jdbcSettings,
  ...connectionSettings,
  ...conventionSettings,
}).superRefine((source, context) => {
  const refuse = (path: string[], message: string): void =>
    context.addIssue({ code: "custom", path, message });
  if (source.embedded && source.url !== undefined) refuse(["url"], "cannot be given with `embedded: true`");
  if (!source.embedded && source.url === undefined && !source.choose)
    refuse([], "needs either `url` or `embedded: true`");
  if (source.choose && (source.embedded || source.url !== undefined))
    refuse(["choose"], "cannot be given with `url` or `embedded: true`");
  if (source.choose && source.replicas.length > 0)
    refuse(["replicas"], "cannot be given with `choose`, since a replica copies one database");
  if (!source.embedded && source.init !== undefined) refuse(["init"], "needs `embedded: true`");
  if (source.snapshot && source.poolSize === 1)
    refuse(["poolSize"], "must be at least 2 with `snapshot: true`");
  const { replicas, snapshot, pgbouncer, tls, session, user, password, dialect, driver } = source;
  const forServers = {
    replicas: replicas[0],
    snapshot,
    pgbouncer,
    tls,
    session,
    user,
    password,
    dialect,
    driver,
  };
  for (const [name, given] of Object.entries(forServers))
    if (source.embedded && given) refuse([name], "cannot be given with `embedded: true`");
});

export type SourceConfig = Readonly<z.output<typeof sourceSchema>>;
