import { execFile } from "node:child_process";
import { once } from "node:events";
import { chownSync, existsSync, statSync, writeFileSync } from "node:fs";
import { connect, createServer, type AddressInfo } from "node:net";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { afterEach, beforeAll, describe, expect, test, vi } from "vitest";
import { importSource } from "../../codegen/import/import-source.js";
import { switchesOf } from "../../src/dataspace/config/edition.js";
import { sourceTlsSchema } from "../../src/dataspace/config/settings/source-tls.js";
import type { DriverSettings } from "../../src/sources/sql/databases/database-kind.js";
import { openDatabase } from "../../src/sources/sql/databases/open-database.js";
import { describeWithPrograms, startPostgres } from "../support/private-servers.js";

const run = promisify(execFile);
const EDITION_1 = { switches: switchesOf({ edition: 1 }) };
const EDITION_2 = { switches: switchesOf({ edition: 2 }) };

/** Such as "primary tls". */
const REACHED = `SELECT concat_ws(' ', CASE WHEN pg_is_in_recovery() THEN 'standby' ELSE 'primary' END,
  CASE WHEN ssl THEN 'tls' ELSE 'clear' END) FROM pg_stat_ssl WHERE pid = pg_backend_pid()`;

async function gateway(url: string, settings: Partial<DriverSettings> = EDITION_2, sql = REACHED) {
  const database = await openDatabase(url, "db", 1, settings);
  return (await database.query(sql, []).finally(() => database.close()))[0]![0];
}

const orRefused = (answer: Promise<unknown>) => answer.catch(() => "refused");

describeWithPrograms(
  "initdb",
  "psql",
  "openssl",
)("a PostgreSQL URL", () => {
  /** The primary offers TLS with a certificate for localhost. The standby has no TLS. */
  let primary: Awaited<ReturnType<typeof startPostgres>>;
  let standby: typeof primary;
  let folder: string;
  /** Debian's own `psql` is a wrapper, and slow to start. */
  let programs: string;
  const psql = async (url: string) =>
    (await run(join(programs, "psql"), [url, "-XwAtc", REACHED])).stdout.trim();

  const filled = (url: string) =>
    `postgres://${url}`
      .replaceAll("PRIMARY", String(primary.port))
      .replaceAll("STANDBY", String(standby.port))
      .replaceAll("FILES", folder);

  beforeAll(async () => {
    primary = await startPostgres();
    await primary.run(`CREATE ROLE either LOGIN; CREATE ROLE secure LOGIN; CREATE ROLE plain LOGIN;
      CREATE ROLE holder LOGIN; CREATE ROLE secret LOGIN PASSWORD 'p@ss/%';
      CREATE TABLE item (id int PRIMARY KEY); GRANT SELECT ON item TO public`);
    standby = await startPostgres(primary);
    folder = dirname((await primary.run("SHOW hba_file"))[0]![0] as string);
    programs = (await primary.run("SELECT setting FROM pg_config WHERE name = 'BINDIR'"))[0]![0] as string;
    const { uid, gid } = statSync(folder);
    const issue = async (name: string, subject: string, ...options: string[]) => {
      const key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-keyout", `${name}.key`];
      const request = ["req", "-x509", ...key, "-out", `${name}.crt`, "-subj", `/CN=${subject}`];
      await run("openssl", [...request, ...options], { cwd: folder });
    };
    const signed = ["-CA", "ca.crt", "-CAkey", "ca.key"];
    await issue("ca", "authority", "-nodes");
    await issue("other", "stranger", "-nodes");
    await issue("server", "localhost", "-nodes", ...signed);
    await issue("client", "holder", "-passout", "pass:open+sesame", ...signed);
    chownSync(join(folder, "server.key"), uid, gid);
    const rules = ["hostssl all secure", "hostnossl all plain", "host all either,postgres", "local all all"]
      .map((rule) => `${rule} ${rule.startsWith("host") ? "all" : ""} trust`)
      .concat("hostssl all holder all cert", "host all secret all scram-sha-256");
    writeFileSync(join(folder, "pg_hba.conf"), rules.join("\n"));
    await primary.run("ALTER SYSTEM SET ssl = on");
    await primary.run("ALTER SYSTEM SET ssl_ca_file = 'ca.crt'");
    await primary.run("SELECT pg_reload_conf()");
    await vi.waitFor(() => psql(filled("secure@localhost:PRIMARY/postgres")));
  }, 60_000);

  afterEach(() => void vi.unstubAllEnvs());

  const MODES = ["disable", "allow", "prefer", "require", "verify-ca", "verify-full"];
  const PLACES = [
    "either@localhost:PRIMARY/postgres?",
    "secure@localhost:PRIMARY/postgres?",
    "plain@localhost:PRIMARY/postgres?",
    "either@localhost:STANDBY/postgres?",
    "either@localhost:PRIMARY/postgres?sslrootcert=FILES/ca.crt&",
    "either@127.0.0.1:PRIMARY/postgres?sslrootcert=FILES/ca.crt&",
    "either@localhost:PRIMARY/postgres?sslrootcert=FILES/other.crt&",
  ];
  const TARGETS = ["any", "read-write", "read-only", "primary", "standby", "prefer-standby"];
  const LISTS = [
    "localhost:STANDBY,localhost:PRIMARY",
    "localhost:PRIMARY,localhost:STANDBY",
    "localhost:PRIMARY",
  ];
  const CLIENT = "holder@localhost:PRIMARY/postgres?sslcert=FILES/client.crt&sslkey=FILES/client.key";

  test.each([
    ...PLACES.flatMap((place) => MODES.map((mode) => `${place}sslmode=${mode}`)),
    ...LISTS.flatMap((hosts) =>
      TARGETS.map((target) => `either@${hosts}/postgres?sslmode=prefer&target_session_attrs=${target}`),
    ),
    "secure@localhost:PRIMARY/postgres",
    "either@localhost:PRIMARY/postgres?ssl=true",
    "either@localhost:STANDBY/postgres?requiressl=1",
    "either@localhost:STANDBY/postgres?sslmode=prefer&ssl=true",
    "either@localhost:STANDBY/postgres?sslMode=REQUIRED",
    "either@localhost:PRIMARY/postgres?sslmode=requir",
    "?host=localhost,localhost&port=STANDBY,PRIMARY&user=either&dbname=postgres",
    "?host=localhost&port=STANDBY,PRIMARY&user=either&dbname=postgres",
    "either@[::ffff:127.0.0.1]:STANDBY/postgres",
    "either@localhost:PRIMARY/postgres?hostaddr=127.0.0.1&sslmode=verify-full&sslrootcert=FILES/ca.crt",
    `${CLIENT}&sslpassword=open+sesame`,
    `${CLIENT}&sslpassword=wrong`,
    "secret:p%40ss%2F%25@localhost:PRIMARY/postgres?sslmode=require&channel_binding=require",
    "secret:p%40ss%2F%25@localhost:PRIMARY/postgres?sslmode=disable&channel_binding=require",
    "secret:wrong@localhost:PRIMARY,localhost:STANDBY/postgres",
    "either@localhost:PRIMARY/postgres?sslmode=require&channel_binding=require",
  ])("%s leads where it leads psql", async (template) => {
    const url = filled(template);
    expect(await orRefused(gateway(url))).toBe(await orRefused(psql(url)));
  });

  test("takes what it lacks from the PG variables, and passes on names and options", async () => {
    const variables = { PGUSER: "either", PGPORT: String(primary.port), PGSSLMODE: "require" };
    for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
    const url = filled("localhost/postgres?application_name=a%20b&options=-c%20work_mem%3D5MB");
    const sql = `SELECT concat_ws(' ', user, current_setting('application_name'), current_setting('work_mem'), (${REACHED}))`;
    expect(await gateway(url, EDITION_2, sql)).toBe("either a b 5MB primary tls");
  });

  test("reaches a socket, where sslmode does not count", async () => {
    const relay = createServer((socket) => socket.pipe(connect(standby.port, "127.0.0.1")).pipe(socket));
    await once(relay.listen(join(folder, ".s.PGSQL.5433")), "listening");
    const encoded = `either@${encodeURIComponent(folder)}:5433/postgres?sslmode=require`;
    for (const url of [encoded, "either@/postgres?host=FILES&port=5433"])
      expect(await gateway(filled(url))).toBe("standby clear");
    relay.close();
  });

  test("does not go unencrypted for want of a file", async () => {
    const url = filled("either@localhost:PRIMARY/postgres?sslmode=prefer&sslrootcert=FILES/absent.crt");
    await expect(gateway(url)).rejects.toThrow("cannot read its TLS ca file");
  });

  test("passes over a host that says nothing", async () => {
    const silent = createServer((socket) => socket.resume()).listen(0, "127.0.0.1");
    await once(silent, "listening");
    const { port } = silent.address() as AddressInfo;
    expect(await gateway(filled(`either@127.0.0.1:${port},localhost:STANDBY/postgres`))).toBe(
      "standby clear",
    );
    await once(silent.close(), "close");
  });

  test("names the parameters that it ignores, and no value", async () => {
    const said: string[] = [];
    const url = filled("either@localhost:STANDBY/postgres?schema=hunter2&krbsrvname=x&hunter2");
    await gateway(url, { log: (message) => said.push(message) });
    expect(said).toEqual([expect.stringContaining("ignored: schema, krbsrvname, (not shown).")]);
  });

  describe("in edition 1", () => {
    const at = (query: string) => gateway(filled(`either@localhost:PRIMARY/postgres?${query}`), EDITION_1);

    test.each([...MODES.slice(1, 5).map((mode) => `sslmode=${mode}`), "ssl=true", "ssl=1"])(
      "%s verifies, and names the remedy",
      async (query) => {
        await expect(at(query)).rejects.toThrow(/tls\.ca.*sslmode=no-verify.*edition: 2/);
        expect(await at(`${query}&sslrootcert=FILES/ca.crt`)).toBe("primary tls");
      },
    );

    test.each([
      ["sslmode=no-verify", "tls"],
      ["ssl=no-verify", "tls"],
      ["uselibpqcompat=true&sslmode=require", "tls"],
      ["ssl=0", "clear"],
      ["", "clear"],
    ])("%s is %s", async (query, way) => expect(await at(query)).toBe(`primary ${way}`));
  });

  test("`tls` wins over the URL", async () => {
    const withTls = (place: string, tls: unknown) =>
      gateway(filled(`${place}/postgres?sslmode=disable`), {
        directory: folder,
        tls: sourceTlsSchema.parse(tls),
      });
    vi.stubEnv("KEY_PHRASE", "open+sesame");
    const client = { ca: "ca.crt", cert: "client.crt", key: "client.key", passphrase: "${KEY_PHRASE}" };
    expect(await withTls("holder@localhost:PRIMARY", client)).toBe("primary tls");
    const byAddress = (tls: unknown) => withTls("either@127.0.0.1:PRIMARY", tls);
    expect(await byAddress({ ca: "ca.crt", servername: "localhost" })).toBe("primary tls");
    expect(await byAddress({ ca: "ca.crt", verify: "ca" })).toBe("primary tls");
    await expect(byAddress({ ca: "ca.crt" })).rejects.toThrow("tls.servername");
    await expect(byAddress(true)).rejects.toThrow("tls.ca");
    await expect(byAddress({ ca: "absent.crt" })).rejects.toThrow("cannot read its TLS ca file (ENOENT)");
    await expect(withTls("either@localhost:STANDBY", { verify: "none" })).rejects.toThrow("does not offer");
  });

  test("is read by `import` as the dataspace's edition says", async () => {
    const url = filled("secure@localhost:PRIMARY/postgres?sslmode=require");
    const into = join(folder, "imported");
    await expect(importSource(url, { into, source: "db" })).rejects.toThrow("certificate was refused");
    await importSource(url, { into, source: "db", edition: 2 });
    expect(existsSync(join(into, "db/item.ds"))).toBe(true);
  });

  test("a statement is cancelled over TLS, on the host that runs it, at the connection limit", async () => {
    await primary.run("ALTER ROLE secure CONNECTION LIMIT 1");
    const url = filled("secure@localhost:STANDBY,localhost:PRIMARY/postgres?sslmode=require");
    const sleepers = () => primary.run("SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'PgSleep'");
    const database = await openDatabase(url, "db", 1, EDITION_2);
    const request = new AbortController();
    const slow = orRefused(database.run({ sql: "SELECT pg_sleep(60)", values: [] }, request.signal));
    await expect.poll(sleepers).toEqual([["1"]]);
    request.abort();
    expect(await slow).toBe("refused");
    await expect.poll(sleepers).toEqual([["0"]]);
    await database.close();
  });
});
