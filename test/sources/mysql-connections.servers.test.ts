import { once } from "node:events";
import { connect, createServer, type AddressInfo } from "node:net";
import { join } from "node:path";
import { generate } from "selfsigned";
import { afterEach, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import type { Database } from "../../src/sources/sql/connections/database.js";
import type { DriverSettings } from "../../src/sources/sql/databases/database-kind.js";
import { openDatabase } from "../../src/sources/sql/databases/open-database.js";
import { describeWithPrograms, startMariadb } from "../support/private-servers.js";

const SCHEMA = `
  CREATE DATABASE shop CHARACTER SET utf8mb4; USE shop;
  CREATE TABLE item (id int PRIMARY KEY, name varchar(20), weight double, rough float, seen datetime(6), data blob);
  INSERT INTO item VALUES (1, 'é😀', 1.1e-7, 1.2345678, '2020-01-31 10:00:00.5', 'a'), (2, 'it''s \\\\ ?', 4.35, 1, NULL, NULL);
  CREATE TABLE counter (n int); INSERT INTO counter VALUES (0);
  CREATE USER app@localhost IDENTIFIED BY 'secret', one@localhost, two@localhost, certified@localhost;
  GRANT ALL ON shop.* TO app@localhost;
  GRANT ALL ON shop.* TO one@localhost WITH MAX_USER_CONNECTIONS 1;
  GRANT ALL ON shop.* TO two@localhost WITH MAX_USER_CONNECTIONS 2;
  GRANT ALL ON shop.* TO certified@localhost REQUIRE X509;
  CREATE PROCEDURE meddle() BEGIN
    SET NAMES latin1, autocommit = 0, completion_type = 'RELEASE', sql_mode = 'ANSI', sql_select_limit = 1,
      time_zone = '+05:00', timestamp = 1, lc_time_names = 'de_DE', @left = 'behind';
    SET SESSION TRANSACTION ISOLATION LEVEL READ UNCOMMITTED;
    CREATE TEMPORARY TABLE item (id int);
    DO GET_LOCK('left', 0);
  END`;

const STATE = `SELECT @@autocommit, @@completion_type, @@sql_mode, @@sql_select_limit, @@time_zone, @@tx_isolation,
  @@character_set_results, @@lc_time_names, @@in_transaction, YEAR(NOW()) > 2000, @left, IS_USED_LOCK('left'),
  DATABASE(), HEX('é😀'), (SELECT COUNT(*) FROM item)`;

/** Unlike SLEEP, it does not notice that its client has gone. */
const ENDLESS = "SELECT MAX(seq % 7) FROM seq_1_to_100000000000";

const certificateFor = (name: string) =>
  generate([{ name: "commonName", value: name }], {
    keyType: "ec",
    algorithm: "sha256",
    extensions: [
      { name: "basicConstraints", cA: true },
      { name: "subjectAltName", altNames: [{ type: 2, value: name }] },
    ],
  });

describeWithPrograms("mariadbd", "mariadb-install-db")("connections to MariaDB", () => {
  let server: Awaited<ReturnType<typeof startMariadb>>;
  let plain: typeof server;

  beforeAll(async () => {
    const [own, other] = await Promise.all([certificateFor("localhost"), certificateFor("other")]);
    const files = { "cert.pem": own.cert, "key.pem": own.private, "other.pem": other.cert };
    const flags = (folder: string) =>
      Object.entries({ ca: "cert", cert: "cert", key: "key" }).map(
        ([flag, file]) => `--ssl-${flag}=${join(folder, file)}.pem`,
      );
    [server, plain] = await Promise.all([startMariadb(flags, files), startMariadb()]);
    await Promise.all([server.run(SCHEMA), plain.run(SCHEMA)]);
  }, 60_000);

  afterEach(() =>
    server.run(`SET GLOBAL init_connect = '', autocommit = 1, completion_type = DEFAULT, read_only = 0,
      tx_isolation = DEFAULT, max_statement_time = 0, max_prepared_stmt_count = DEFAULT`),
  );

  const urlOf = (parameters = "", host = `127.0.0.1:${server.port}`, user = "app:secret") =>
    `mysql://${user}@${host}/shop?${parameters.replaceAll("~", server.folder)}`;

  async function open(url = urlOf(), settings: Partial<DriverSettings> = {}, poolSize = 1) {
    const database = await openDatabase(url, "shop", poolSize, settings);
    onTestFinished(() => database.close());
    return database;
  }

  async function isEncrypted(url: string, settings?: Partial<DriverSettings>) {
    const rows = await (await open(url, settings)).query("SHOW SESSION STATUS LIKE 'Ssl_cipher'");
    return rows[0]![1] !== "";
  }

  const endless = async (on = server) =>
    (await on.run(`SELECT id FROM information_schema.processlist WHERE info = '${ENDLESS}'`)).length;
  const untilEndless = (count: number, on = server) =>
    vi.waitFor(async () => expect(await endless(on)).toBe(count), { timeout: 10_000 });

  async function startEndless(database: Database, on = server) {
    const controller = new AbortController();
    database.run({ sql: ENDLESS, values: [] }, controller.signal).catch(() => undefined);
    await untilEndless(1, on);
    return controller;
  }

  test("TLS is used where the server offers it, unless it is turned off", async () => {
    expect(await isEncrypted(urlOf())).toBe(true);
    expect(await isEncrypted(urlOf("ssl-mode=REQUIRED&compress=true"))).toBe(true);
    expect(await isEncrypted(urlOf("ssl-mode=DISABLED"))).toBe(false);
    expect(await isEncrypted(urlOf(`socket=${server.socket}`))).toBe(false);
    expect(await isEncrypted(urlOf(`socket=${server.socket}&ssl-mode=REQUIRED`))).toBe(true);
    expect(await isEncrypted(urlOf("", `127.0.0.1:${plain.port}`))).toBe(false);
    expect(await plain.run("SHOW GLOBAL STATUS LIKE 'Aborted_connects'")).toEqual([
      ["Aborted_connects", "0"],
    ]);
  });

  test("a server without TLS is refused where TLS is asked for", async () => {
    const host = `127.0.0.1:${plain.port}`;
    await expect(isEncrypted(urlOf("ssl-mode=REQUIRED", host))).rejects.toThrow("secure connection");
    const tls = { verify: "none" } as const;
    await expect(isEncrypted(urlOf("ssl-mode=DISABLED", host), { tls })).rejects.toThrow("secure connection");
  });

  test("the authority and the name are checked", async () => {
    const identity = "ssl-mode=VERIFY_IDENTITY&ssl-ca=~/cert.pem";
    expect(await isEncrypted(urlOf("ssl-ca=~/cert.pem"))).toBe(true);
    expect(await isEncrypted(urlOf(identity, `localhost:${server.port}`))).toBe(true);
    await expect(isEncrypted(urlOf(identity))).rejects.toThrow(/does not match.*`tls.servername`/);
    for (const parameters of ["ssl-ca=~/other.pem", "ssl-mode=VERIFY_CA", "ssl=true", "ssl={}"])
      await expect(isEncrypted(urlOf(parameters))).rejects.toThrow(/self.signed.*`tls.ca`/);
    await expect(isEncrypted(urlOf("ssl-ca=~/none.pem"))).rejects.toThrow("cannot read its TLS ca file");
  });

  test("the source's tls setting applies", async () => {
    const as = (servername: string) =>
      isEncrypted(urlOf(), { directory: server.folder, tls: { verify: "full", ca: "cert.pem", servername } });
    expect(await as("localhost")).toBe(true);
    await expect(as("other")).rejects.toThrow("does not match");
  });

  test("the gateway shows its own certificate", async () => {
    const as = (parameters: string) => isEncrypted(urlOf(parameters, undefined, "certified"));
    expect(await as("ssl-cert=~/cert.pem&ssl-key=~/key.pem")).toBe(true);
    await expect(as("")).rejects.toThrow("Access denied");
  });

  test("of several hosts, the first that takes writes is used, or else the first that answers", async () => {
    const portOf = async (...ports: number[]) => {
      const database = await open(urlOf("", ports.map((port) => `127.0.0.1:${port}`).join(",")));
      return Number((await database.query("SELECT @@port"))[0]![0]);
    };
    const closed = createServer().listen(0, "127.0.0.1");
    await once(closed, "listening");
    const { port: down } = closed.address() as AddressInfo;
    closed.close();
    expect(await portOf(down, server.port, plain.port)).toBe(server.port);
    await server.run("SET GLOBAL read_only = 1");
    expect(await portOf(server.port, plain.port)).toBe(plain.port);
    expect(await portOf(server.port, down)).toBe(server.port);
  });

  test("the server's defaults and init_connect change no setting that matters", async () => {
    const usual = await (await open()).query(STATE);
    await server.run(`SET GLOBAL autocommit = 0, completion_type = 'CHAIN', tx_isolation = 'READ-UNCOMMITTED',
      init_connect = 'SET NAMES latin1, sql_select_limit = 0; START TRANSACTION'`);
    expect(await (await open()).query(STATE)).toEqual(usual);
  });

  test.each([
    ["", true],
    ["SET NAMES utf8mb4; SET collation_connection = utf8mb4_bin", true],
    ["SET @left = 7", false],
  ])("a procedure leaves nothing to the next caller, with init_connect '%s'", async (init, isKept) => {
    await server.run(`SET GLOBAL init_connect = '${init}'`);
    const database = await open();
    const [before, id] = [await database.query(STATE), await database.query("SELECT CONNECTION_ID()")];
    const connection = await database.acquire();
    connection.hasRunUserCode = true;
    await connection.execute({ sql: "CALL meddle()", values: [], onResult: () => undefined });
    const own = await connection.execute({ sql: "SELECT ?, @@time_zone UNION SELECT 2, 2", values: ["é😀"] });
    expect(own).toEqual([
      ["é😀", "+00:00"],
      ["2", "2"],
    ]);
    await connection.release();
    expect(await database.query(STATE)).toEqual(before);
    expect(String(await database.query("SELECT CONNECTION_ID()")) === String(id)).toBe(isKept);
  });

  test("a cancel stops no statement of another server that has the same thread id", async () => {
    const ports = [server.port];
    const balancer = createServer((client) => {
      const target = connect(ports.shift() ?? plain.port, "127.0.0.1").on("error", () => undefined);
      client
        .on("error", () => undefined)
        .pipe(target)
        .pipe(client);
    }).listen(0, "127.0.0.1");
    await once(balancer, "listening");
    onTestFinished(() => void balancer.close());
    const lastId = async (on: typeof server) => Number((await on.run("SELECT CONNECTION_ID()"))[0]![0]);
    for (let [own, other] = [await lastId(server), await lastId(plain)]; own !== other;)
      if (own < other) own = await lastId(server);
      else other = await lastId(plain);
    const ours = await open(urlOf("", `127.0.0.1:${(balancer.address() as AddressInfo).port}`));
    const theirs = await open(urlOf("", `127.0.0.1:${plain.port}`));
    expect(await ours.query("SELECT CONNECTION_ID()")).toEqual(await theirs.query("SELECT CONNECTION_ID()"));

    const [first, second] = [await startEndless(ours), await startEndless(theirs, plain)];
    ports.push(plain.port, server.port);
    first.abort();
    await untilEndless(0);
    expect(await endless(plain)).toBe(1);
    second.abort();
    await untilEndless(0, plain);
  });

  test("at the connection limit, an idle connection cancels", async () => {
    const database = await open(urlOf("", undefined, "two"), {}, 2);
    await Promise.all([database.query("SELECT SLEEP(0.1)"), database.query("SELECT SLEEP(0.1)")]);
    (await startEndless(database)).abort();
    await untilEndless(0);
  });

  test("with no connection to cancel through, the server ends the statement", async () => {
    const database = await open(urlOf("", undefined, "one"), { longestRequestMs: () => 1 });
    expect(await database.query("SELECT @@max_statement_time")).toEqual([["0"]]);
    (await startEndless(database)).abort();
    await untilEndless(0);
    await vi.waitFor(async () => expect(await database.query("SELECT 1")).toEqual([["1"]]), 10_000);
  }, 15_000);

  test("the server's time limit grows with the longest request, up to its own", async () => {
    await server.run("SET GLOBAL max_statement_time = 60");
    let longest = 5000;
    const database = await open(urlOf(), { longestRequestMs: () => longest });
    const limit = () => database.run({ sql: "SELECT @@max_statement_time", values: [] }, undefined);
    expect(await limit()).toEqual([["6"]]);
    longest = Infinity;
    expect(await limit()).toEqual([["60"]]);
  });

  test("at the limit of prepared statements, the gateway closes its own", async () => {
    await server.run("SET GLOBAL max_prepared_stmt_count = 3");
    const database = await open();
    for (let shape = 0; shape < 10; shape++)
      expect(await database.query(`SELECT ${shape}, rough FROM item WHERE id = ?`, ["2"])).toEqual([
        [String(shape), "1"],
      ]);
  });

  test("with no prepared statement allowed, answers are the same or refused", async () => {
    const sql = `SELECT id, name, weight, weight / 3, seen, HEX(data), '?', ? FROM item
      WHERE name IN (?, ?) AND name COLLATE utf8mb4_nopad_bin <> ? ORDER BY id LIMIT ?`;
    const values = [null, "é😀", "it's \\ ?", "", "5"];
    const prepared = await (await open()).query(sql, values);
    expect(prepared).toHaveLength(2);
    await server.run("SET GLOBAL max_prepared_stmt_count = 0");
    const database = await open();
    expect(await database.query(sql, values)).toEqual(prepared);
    await expect(database.query("SELECT rough FROM item")).rejects.toMatchObject({ cause: { errno: 1461 } });
  });

  test("a procedure that cannot prepare its own statement is not run again", async () => {
    await server.run(`CREATE PROCEDURE shop.dynamic() BEGIN
      UPDATE counter SET n = n + 1; PREPARE a FROM 'DO 1'; PREPARE b FROM 'DO 2'; END;
      SET GLOBAL max_prepared_stmt_count = 2`);
    await expect((await open()).query("CALL dynamic()")).rejects.toMatchObject({ cause: { errno: 1461 } });
    expect(await server.run("SELECT n FROM shop.counter")).toEqual([["1"]]);
  });
});
