import { execFile, execFileSync, spawn, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { connect, createServer, type AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { promisify } from "node:util";
import { afterAll, describe, vi } from "vitest";
import { runOnMysql, runOnPostgres } from "./databases.js";

/** Servers that a test may stop and start. Each has a free loopback port, and ends with the test file. */

const DEBIAN_POSTGRES = "/usr/lib/postgresql";
const PATH = [
  ...(existsSync(DEBIAN_POSTGRES) ? readdirSync(DEBIAN_POSTGRES) : [])
    .toSorted((a, b) => Number(b) - Number(a))
    .map((version) => join(DEBIAN_POSTGRES, version, "bin")),
  process.env.PATH,
  "/usr/sbin",
].join(delimiter);

const idOfNobody = (flag: string) => Number(execFileSync("id", [flag, "nobody"], { encoding: "utf8" }));
/** PostgreSQL and PgBouncer refuse to run as root. */
const OWNER = process.getuid?.() === 0 ? { uid: idOfNobody("-u"), gid: idOfNobody("-g") } : undefined;
const OPTIONS = { ...OWNER, cwd: tmpdir(), env: { PATH, LC_ALL: "C" } };

const servers: PrivateServer[] = [];
const folders: string[] = [];
/** A test that has timed out runs on, and must start nothing more. */
let isOver = false;

afterAll(async () => {
  isOver = true;
  await Promise.all(servers.splice(0).map((server) => server.stop()));
  for (const folder of folders.splice(0)) rmSync(folder, { recursive: true, force: true });
});

/** `describe`, skipped when one of the programs is absent. Under CI=true that is a failure. */
export function describeWithPrograms(...programs: string[]) {
  const absent = programs.find((name) => !PATH.split(delimiter).some((path) => existsSync(join(path, name))));
  if (absent && process.env.CI === "true") throw new Error(`${absent} is not installed.`);
  return absent ? describe.skip : describe;
}

export function newFolder() {
  const folder = mkdtempSync(join(tmpdir(), "dataspace-server-"));
  folders.push(folder);
  if (OWNER) chownSync(folder, OWNER.uid, OWNER.gid);
  return folder;
}

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

async function accepts(port: number) {
  const socket = connect(port, "127.0.0.1");
  await once(socket, "connect").finally(() => socket.destroy());
}

export class PrivateServer {
  private child: ChildProcess | undefined;

  constructor(
    readonly port: number,
    readonly url: string,
    private readonly command: readonly string[],
    private readonly stopSignal: NodeJS.Signals = "SIGTERM",
    private readonly isReady: () => Promise<unknown> = () => accepts(port),
  ) {
    servers.push(this);
  }

  async start() {
    if (isOver) throw new Error("The test file has ended.");
    const [program, ...args] = this.command;
    const child = (this.child = spawn(program!, args, OPTIONS));
    let log = "";
    for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (log += text));
    await vi.waitFor(this.isReady, { timeout: 20_000, interval: 25 }).catch((cause) => {
      throw new Error(`${program} did not start: ${log}`, { cause });
    });
    return this;
  }

  async stop(signal = this.stopSignal) {
    const { child } = this;
    if (child?.kill(signal)) await once(child, "exit");
  }
}

/** Given a primary, it is a streaming replica of that. */
export async function startPostgres(primary?: PrivateServer) {
  const data = newFolder();
  const run = promisify(execFile);
  if (primary) await run("pg_basebackup", ["-d", primary.url, "-D", data, "-RN", "-c", "fast"], OPTIONS);
  else await run("initdb", ["-D", data, "-U", "postgres", "-A", "trust", "-E", "UTF8", "-N"], OPTIONS);
  const port = await freePort();
  const url = `postgres://postgres@127.0.0.1:${port}/postgres`;
  const command = ["postgres", "-D", data, "-h", "127.0.0.1", "-p", String(port), "-k", "", "-F"];
  const server = new PrivateServer(port, url, command, "SIGINT", () => runOnPostgres(url, "SELECT 1"));
  return Object.assign(await server.start(), { run: (sql: string) => runOnPostgres(url, sql) });
}

/** `files` are written to its `folder`, and `flags` is given that folder. `root` logs in without a password. */
export async function startMariadb(flags: (folder: string) => string[] = () => [], files = {}) {
  const folder = newFolder();
  for (const [name, text] of Object.entries<string>(files)) writeFileSync(join(folder, name), text);
  // A server that starts deletes the temporary tables in its `tmpdir`, even those of another server.
  const data = [
    "--no-defaults",
    `--datadir=${join(folder, "data")}`,
    `--tmpdir=${folder}`,
    "--innodb-log-file-size=4M",
  ];
  const install = [...data, "--auth-root-authentication-method=normal", "--skip-test-db"];
  await promisify(execFile)("mariadb-install-db", install, OPTIONS);
  const port = await freePort();
  const url = `mysql://root@127.0.0.1:${port}/`;
  const socket = join(folder, "socket");
  const address = ["--bind-address=127.0.0.1", `--port=${port}`, `--socket=${socket}`];
  const command = ["mariadbd", ...data, ...address, ...flags(folder)];
  const server = new PrivateServer(port, url, command, "SIGKILL", () => runOnMysql(url, "SELECT 1"));
  return Object.assign(await server.start(), { folder, socket, run: (sql: string) => runOnMysql(url, sql) });
}

export async function startRedis() {
  const port = await freePort();
  const command = ["redis-server", "--bind", "127.0.0.1", "--port", String(port), "--save", ""];
  return new PrivateServer(port, `redis://127.0.0.1:${port}`, [...command, "--dir", newFolder()]).start();
}

/** In transaction mode, with `sessions` connections to the database, which it hands out in turn. */
export async function startPgBouncer(databaseUrl: string, sessions: number) {
  const { hostname, port: target, username, password, pathname } = new URL(databaseUrl);
  const port = await freePort();
  const file = join(newFolder(), "pgbouncer.ini");
  writeFileSync(
    file,
    `[databases]
pooled = host=${hostname} port=${target || 5432} user=${username} dbname=${pathname.slice(1)} ${password && `password=${password}`}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = ${port}
unix_socket_dir =
auth_type = any
pool_mode = transaction
default_pool_size = ${sessions}
server_round_robin = 1
`,
  );
  const url = `postgres://${username}@127.0.0.1:${port}/pooled`;
  return new PrivateServer(port, url, ["pgbouncer", file], "SIGQUIT").start();
}

/** `site` gives the content of the `http` block, for the address to listen on. */
export async function startNginx(site: (address: string) => string) {
  const port = await freePort();
  const folder = newFolder();
  const paths = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map(
    (name) => `${name}_temp_path ${name};`,
  );
  writeFileSync(
    join(folder, "nginx.conf"),
    `daemon off; pid nginx.pid; events {}
http { access_log off; ${paths.join(" ")}
${site(`127.0.0.1:${port}`)}
}`,
  );
  const command = ["nginx", "-p", folder, "-c", "nginx.conf", "-e", "stderr"];
  return new PrivateServer(port, `http://127.0.0.1:${port}`, command).start();
}
