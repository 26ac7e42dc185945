import { describeOver, TRANSPORTS } from "../support/jdbc.js";
import { useDatabase } from "./support/connect.js";
import { sourceSuites, suitesScript } from "./support/suites.js";

/** Defaults that would change results if a session kept them. */
const ODD_DEFAULTS = `DO $$ DECLARE setting text; BEGIN
  FOREACH setting IN ARRAY ARRAY['TimeZone = ''Asia/Kolkata''', 'DateStyle = German', 'IntervalStyle = sql_standard',
    'extra_float_digits = -5', 'bytea_output = escape', 'standard_conforming_strings = off']
  LOOP EXECUTE format('ALTER DATABASE %I SET %s', current_database(), setting); END LOOP; END $$;`;

for (const transport of TRANSPORTS) {
  (await describeOver(transport, "postgres"))(
    `PostgreSQL with an ICU collation and odd defaults, ${transport}`,
    () => {
      const options = "TEMPLATE template0 LOCALE_PROVIDER icu ICU_LOCALE 'en-US'";
      sourceSuites(
        "postgres",
        useDatabase("postgres", suitesScript("postgres") + ODD_DEFAULTS, options, transport).db,
      );
    },
  );

  (await describeOver(transport, "mysql"))(`MariaDB, ${transport}`, () => {
    sourceSuites("mysql", useDatabase("mysql", suitesScript("mysql"), "CHARACTER SET utf8mb4", transport).db);
  });
}
