import { once } from "node:events";
import { connect, createServer, type AddressInfo, type Socket } from "node:net";
import { connect as connectTls } from "node:tls";
import { generate } from "selfsigned";
import { onTestFinished } from "vitest";

/** A connection that sends `text`, and reads nothing until it is asked to. */
export function rawClient(url: string, text: string, ca?: string) {
  const address = { host: "127.0.0.1", port: Number(new URL(url).port) };
  const socket: Socket = ca ? connectTls({ ...address, ca }) : connect(address);
  onTestFinished(() => void socket.destroy());
  socket.on("error", () => undefined).write(text);
  const closed = new Promise((resolve) => socket.once("close", resolve));
  /** All that comes until the server closes, with a pause after each piece. */
  async function read(pauseMs = 0) {
    let received = "";
    socket.setEncoding("latin1").on("data", (piece: string) => {
      received += piece;
      if (pauseMs > 0) setTimeout(() => socket.resume(), socket.pause() && pauseMs);
    });
    await closed;
    return received;
  }
  return { socket, read };
}

export const head = (path: string, type: string, ...headers: string[]) =>
  [`POST ${path} HTTP/1.1`, "Host: localhost", `Content-Type: ${type}`, ...headers, "", ""].join("\r\n");

export const whole = (path: string, type: string, body: string, ...headers: string[]) =>
  head(path, type, `Content-Length: ${body.length}`, ...headers) + body;

export async function certificate(name: string, dates = {}) {
  const extensions = [{ name: "subjectAltName" as const, altNames: [{ type: 7 as const, ip: "127.0.0.1" }] }];
  const options = { keyType: "ec", algorithm: "sha256", extensions, ...dates } as const;
  const pair = await generate([{ name: "commonName", value: name }], options);
  return { "cert.pem": pair.cert, "key.pem": pair.private };
}

/** The URL of a database that takes connections and never answers. */
export async function hungDatabase() {
  const sockets: Socket[] = [];
  const server = createServer((socket) => sockets.push(socket.on("error", () => undefined)));
  await once(server.listen(0, "127.0.0.1"), "listening");
  const close = () => {
    server.close();
    for (const socket of sockets) socket.destroy();
  };
  onTestFinished(close);
  return {
    url: `postgres://nobody@127.0.0.1:${(server.address() as AddressInfo).port}/none`,
    close,
    sockets,
  };
}
