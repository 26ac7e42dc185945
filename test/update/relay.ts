import { once } from "node:events";
import { connect, createServer, type AddressInfo, type Socket } from "node:net";
import { onTestFinished } from "vitest";

/** Stands between the gateway and a test database, and holds back the first message that matches. */
export async function relayUntil(databaseUrl: string, pattern: RegExp) {
  const url = new URL(databaseUrl);
  const target = { host: url.hostname, port: Number(url.port) };
  const sockets: Socket[] = [];
  let isArmed = true;
  let reach: (cut: () => void) => void;
  /** Gives the way to cut that connection. */
  const reached = new Promise<() => void>((resolve) => (reach = resolve));

  const server = createServer((client) => {
    const database = connect(target);
    const cut = () => [client, database].forEach((socket) => socket.destroy());
    sockets.push(client, database);
    for (const socket of [client, database]) socket.on("error", cut).on("close", cut);
    database.pipe(client);
    client.on("data", (bytes: Buffer) => {
      if (!isArmed || !pattern.test(bytes.toString("latin1"))) return void database.write(bytes);
      isArmed = false;
      reach(cut);
    });
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  url.host = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  return { url: url.href, reached };
}
