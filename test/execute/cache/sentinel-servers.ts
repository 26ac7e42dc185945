import { chmodSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Redis } from "ioredis";
import { generate } from "selfsigned";
import { expect, vi } from "vitest";
import { freePort, newFolder, PrivateServer } from "../../support/private-servers.js";

export const WAIT = { timeout: 20_000, interval: 50 };

async function writeCertificate() {
  const pair = await generate([{ name: "commonName", value: "redis" }], {
    keyType: "ec",
    algorithm: "sha256",
    extensions: [{ name: "subjectAltName", altNames: [{ type: 7, ip: "127.0.0.1" }] }],
  });
  const folder = newFolder();
  const [cert, key] = [join(folder, "cert.pem"), join(folder, "key.pem")];
  writeFileSync(cert, pair.cert);
  writeFileSync(key, pair.private);
  return { ca: cert, cert, key };
}

/** A primary, its replica and a Sentinel, with passwords. With TLS they also ask for the client's certificate. */
export async function startSentinelGroup(hasTls: boolean) {
  const files = hasTls ? await writeCertificate() : undefined;
  const pem = files && readFileSync(files.cert);
  const tls = files && { tls: { ca: pem, cert: pem, key: readFileSync(files.key) } };
  const scheme = hasTls ? "rediss" : "redis";

  async function start(password: string, settings: string, ...flags: string[]) {
    const [port, folder] = [await freePort(), newFolder()];
    const listening = files
      ? `port 0\ntls-port ${port}\ntls-replication yes\ntls-cert-file ${files.cert}\ntls-key-file ${files.key}\ntls-ca-cert-file ${files.ca}`
      : `port ${port}`;
    const file = join(folder, "redis.conf");
    writeFileSync(
      file,
      `bind 127.0.0.1\n${listening}\ndir ${folder}\nrequirepass ${password}\n${settings}\n`,
    );
    // Sentinel rewrites its file, and may run as another user.
    chmodSync(file, 0o666);
    const url = `${scheme}://:${encodeURIComponent(password)}@127.0.0.1:${port}`;
    const server = await new PrivateServer(port, url, ["redis-server", file, ...flags], "SIGKILL").start();
    const call = (command: string, ...words: string[]) => {
      const client = new Redis(url, { ...tls });
      return client.call(command, ...words).finally(() => client.disconnect());
    };
    return Object.assign(server, { call });
  }

  const data = 'save ""\nmasterauth d@ta\nrepl-diskless-sync-delay 0';
  const primary = await start("d@ta", data);
  const replica = await start("d@ta", `${data}\nreplicaof 127.0.0.1 ${primary.port}`);
  await vi.waitFor(async () => expect(await primary.call("INFO")).toContain("state=online"), WAIT);
  const watching = [
    `monitor Shop 127.0.0.1 ${primary.port} 1`,
    "auth-pass Shop d@ta",
    "down-after-milliseconds Shop 1500",
  ];
  const sentinel = await start("w@tch", watching.map((line) => `sentinel ${line}`).join("\n"), "--sentinel");
  await vi.waitFor(
    async () =>
      expect(String(await sentinel.call("SENTINEL", "replicas", "Shop"))).toContain("link-status,ok"),
    WAIT,
  );
  const settings = { redis: `${scheme}://:d%40ta@Shop`, sentinels: [sentinel.url], tls: files };
  return { primary, replica, sentinel, settings };
}
