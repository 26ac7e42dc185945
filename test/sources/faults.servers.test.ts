import { expect, test, vi } from "vitest";
import { openDatabase } from "../../src/sources/sql/databases/open-database.js";
import { XS } from "../../src/xsd/builtin-types.js";
import type { SimpleType } from "../../src/xsd/schema.js";
import { describeWith, type Server } from "../support/databases.js";
import { open, useDatabase } from "./support/connect.js";
import { ascending, QUIET, read, relation, select, table } from "./support/statements.js";

const COMMON =
  "CREATE TABLE things (id integer); INSERT INTO things VALUES (1); CREATE TABLE odd (__proto__ integer); INSERT INTO odd VALUES (7);";

const SERVERS = {
  postgres: {
    script: `${COMMON} CREATE VIEW slow AS SELECT 1 AS id FROM pg_sleep(30);
      CREATE VIEW endless AS SELECT generate_series(1, 2000000000) AS id;
      CREATE VIEW misfits AS SELECT 'infinity'::timestamp AS moment, 'NaN'::numeric AS amount, 1.5 AS fraction,
        interval '1 month -1 day' AS span, 'Y'::text AS flag;
      CREATE TABLE twins ("Id" integer, "ID" integer); INSERT INTO twins VALUES (1, 2)`,
    misfits: {
      moment: XS.dateTime,
      amount: XS.decimal,
      fraction: XS.integer,
      span: XS.duration,
      flag: XS.boolean,
    },
    others:
      "SELECT pid, state = 'active' FROM pg_stat_activity WHERE datname = current_database() AND application_name = 'dataspace-gateway'",
    kill: (id: string) => `SELECT pg_terminate_backend(${id})`,
    retype: "ALTER TABLE things ALTER id TYPE bigint",
    prepared: "SELECT count(*) FROM pg_prepared_statements",
  },
  mysql: {
    script: `${COMMON} CREATE VIEW slow AS SELECT SLEEP(30) AS id; SET sql_mode = '';
      CREATE VIEW endless AS SELECT seq AS id FROM seq_1_to_2000000000;
      CREATE TABLE misfits (moment datetime, day date, clock time, fraction decimal(2,1));
      INSERT INTO misfits VALUES ('0000-00-00', '2020-01-00', '25:00:00', 1.5)`,
    misfits: { moment: XS.dateTime, day: XS.date, clock: XS.time, fraction: XS.integer },
    others:
      "SELECT id, IF(command = 'Sleep', 'f', 't') FROM information_schema.processlist WHERE db = DATABASE() AND id <> CONNECTION_ID() AND command <> 'Quit'",
    kill: (id: string) => `KILL ${id}`,
    retype: "ALTER TABLE things MODIFY id bigint",
    prepared: `SELECT SUM(IF(variable_name = 'COM_STMT_PREPARE', 1, -1) * variable_value) FROM information_schema.session_status
      WHERE variable_name IN ('COM_STMT_PREPARE', 'COM_STMT_CLOSE')`,
  },
};

function idsOf(name: string, schema?: string) {
  const { range, id } = table(name, schema);
  return select([id], relation([range], [], [ascending(id)]));
}

function faultsOn(server: Server) {
  const { script, misfits, others, kill, retype, prepared } = SERVERS[server];
  const { database, db } = useDatabase(server, script);
  const running = async () => (await database().run(others)).filter(([, active]) => active === "t");
  const patiently = { timeout: 10_000 };

  test.each(Object.entries<SimpleType>(misfits))(
    "a value that its type cannot hold names column %s",
    async (name, type) => {
      const { range, column } = table("misfits");
      const rows = await read(db(), select([column(name, type)], relation([range])));
      expect(String(rows)).toContain(
        `in column "${name}" of table "misfits", which xs:${type.name!.local} cannot hold.`,
      );
    },
  );

  test("aborting cancels the running SQL", async () => {
    const controller = new AbortController();
    const outcome = db()
      .read(idsOf("slow"), [[]], { ...QUIET, signal: controller.signal })
      .catch((error) => error);
    await read(db(), idsOf("things"));
    await vi.waitFor(async () => expect(await running()).toHaveLength(1), patiently);
    const reason = new Error("Gone.");
    controller.abort(reason);
    expect(await outcome).toBe(reason);
    await vi.waitFor(async () => expect(await running()).toEqual([]), patiently);
    expect(await read(db(), idsOf("things"))).toEqual(["1"]);
  });

  test("a statement with too many rows is refused and cancelled", async () => {
    const { range, id } = table("endless");
    await expect(
      db().read(select([id], relation([range])), [[]], { ...QUIET, maxRows: 1000 }),
    ).rejects.toMatchObject({ code: "LIMIT_EXCEEDED" });
    await vi.waitFor(async () => expect(await running()).toEqual([]), patiently);
    expect(await db().read(idsOf("things"), [[]], { ...QUIET, maxRows: 1 })).toEqual([[["1"]]]);
  });

  test("a read whose connection is cut is sent again, once", async () => {
    const outcome = read(db(), idsOf("slow")).catch((error) => error);
    await read(db(), idsOf("things"));
    const cut: string[] = [];
    while (cut.length < 2) {
      const others = async () => (await running()).map(([id]) => id!).filter((id) => !cut.includes(id));
      await vi.waitFor(async () => expect(await others()).toHaveLength(1), patiently);
      cut.push(...(await others()));
      await database().run(kill(cut.at(-1)!));
    }
    expect(await outcome).toMatchObject({ code: "SOURCE_UNAVAILABLE" });
  });

  test("a column may be named like a property of objects", async () => {
    const { range, column } = table("odd");
    expect(await read(db(), select([column("__proto__", XS.int)], relation([range])))).toEqual(["7"]);
  });

  test("connections that are cut while idle are replaced", async () => {
    await read(db(), idsOf("things"));
    // A connection that was closing anyway is no longer there to cut.
    for (const [id] of await database().run(others))
      await database()
        .run(kill(id!))
        .catch(() => undefined);
    await vi.waitFor(async () => expect(await database().run(others)).toEqual([]), patiently);
    expect(await read(db(), idsOf("things"))).toEqual(["1"]);
  });

  test("a change of schema is noticed", async () => {
    const [things, later] = [idsOf("things"), idsOf("later")];
    await read(db(), things);
    await database().run(retype);
    expect(await read(db(), things)).toEqual(["1"]);
    await expect(read(db(), later)).rejects.toThrow('has no table "later"');
    await database().run("CREATE TABLE later (id integer)");
    expect(await read(db(), later)).toEqual([]);
    await database().run("DROP TABLE later");
    await expect(read(db(), later)).rejects.toThrow('has no table "later"');
  });

  test("schemas maps the pragma's name", async () => {
    const actual = server === "postgres" ? "PUBLIC" : database().name;
    const sources = open({ db: { url: database().url, schemas: { RTLAPPLOMS: actual } } });
    expect(await read(sources.get("db")!, idsOf("THINGS", "RTLAPPLOMS"))).toEqual(["1"]);
    await sources.close();
    await expect(read(db(), idsOf("THINGS", "RTLAPPLOMS"))).rejects.toThrow(
      /no schema "RTLAPPLOMS".*`schemas`/,
    );
  });

  test.runIf(server === "postgres")(
    "an exact name wins, and a name that two could mean is refused",
    async () => {
      const { range, column } = table("twins");
      expect(await read(db(), select([column("ID", XS.int)], relation([range])))).toEqual(["2"]);
      await expect(read(db(), idsOf("twins"))).rejects.toThrow('that "id" could mean: "ID", "Id".');
    },
  );

  test("errors name the source and show no SQL", async () => {
    const connection = await openDatabase(database().url, "crm");
    await expect(connection.query("SELECT secret FROM")).rejects.toThrow(
      /^Source "crm" could not run a statement \(SQLSTATE 42\d+\)\.$/,
    );
    await connection.close();
    const sources = open({ crm: { url: `${database().url}_absent` } });
    await expect(sources.connect()).rejects.toMatchObject({
      code: "SOURCE_UNAVAILABLE",
      message: expect.stringMatching(/"crm".*_absent/),
    });
    await sources.close();
  });

  test("a connection holds a bounded number of prepared statements", async () => {
    const connection = await openDatabase(database().url, "crm", 1);
    for (let index = 0; index < 600; index++) await connection.query(`SELECT ${index}`);
    expect(Number(await connection.query(prepared))).toBeLessThanOrEqual(500);
    await connection.close();
  });
}

(await describeWith("postgres"))("faults on PostgreSQL", () => faultsOn("postgres"));
(await describeWith("mysql"))("faults on MariaDB", () => faultsOn("mysql"));
