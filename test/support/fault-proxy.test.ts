import { once } from "node:events";
import { connect, createServer, type AddressInfo, type Socket } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { proxyForTest, type FaultProxy } from "./fault-proxy.js";

/** Notes what arrives, and how the connection ends. */
function listenTo(socket: Socket) {
  const heard = { socket, text: "", end: "" };
  socket.on("data", (bytes) => (heard.text += bytes));
  socket
    .on("end", () => (heard.end ||= "close"))
    .on("error", (error: NodeJS.ErrnoException) => (heard.end ||= String(error.code)));
  onTestFinished(() => void socket.destroy());
  return heard;
}

async function startEcho() {
  const peers: ReturnType<typeof listenTo>[] = [];
  const server = createServer((socket) => peers.push(listenTo(socket.pipe(socket)))).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => void server.close());
  return { peers, url: `echo://127.0.0.1:${(server.address() as AddressInfo).port}` };
}

const dial = (proxy: FaultProxy) => listenTo(connect(proxy.port, "127.0.0.1"));

async function connected() {
  const echo = await startEcho();
  const proxy = await proxyForTest(echo.url);
  const client = dial(proxy);
  client.socket.write("COM");
  await expect.poll(() => client.text, { timeout: 10_000 }).toBe("COM");
  return { proxy, client, server: echo.peers[0]! };
}
const soon = <T>(value: () => T) => expect.poll(value, { timeout: 10_000, interval: 5 });

test.each([
  [{ at: /COMMIT/, when: "before" }, "COM", "COM"],
  [{ at: /COMMIT/, when: "after" }, "COMMIT", "COM"],
  [{ at: /COMMIT/, when: "answered" }, "COMMIT", "COM"],
  [{ at: 1 }, "COMM", "COM"],
  [{ at: 2, direction: "toClient" }, "COMMIT", "COMMI"],
] as const)("a cut at %o lets %s through, and %s back", async (point, sent, answered) => {
  const { proxy, client, server } = await connected();
  void proxy.strikeAt(point, { kind: "close" });
  client.socket.write("MIT");
  await soon(() => [server.end, client.end]).toEqual(["close", "close"]);
  expect([server.text, client.text]).toEqual([sent, answered]);
});

test("a reset towards the client leaves the server's end open", async () => {
  const { proxy, client, server } = await connected();
  proxy.strike({ kind: "reset", direction: "toClient" }, "old");
  await soon(() => client.end).toBe("ECONNRESET");
  expect(server.end).toBe("");
});

test("healing delivers what was frozen, and not what was lost", async () => {
  const { proxy, client, server } = await connected();
  proxy.strike({ kind: "lose" }, "old");
  proxy.strike({ kind: "freeze" }, "new");
  const later = dial(proxy);
  for (const { socket } of [client, later]) socket.write("MIT");
  await soon(() => proxy.hindered).toBe(2);
  expect(later.text).toBe("");
  await proxy.heal();
  await soon(() => later.text).toBe("MIT");
  expect(server.text).toBe("COM");
});

test("new connections are refused, and then redirected", async () => {
  const { proxy } = await connected();
  proxy.refuse();
  const refused = dial(proxy);
  await soon(() => refused.end).toBe("ECONNREFUSED");
  const other = await startEcho();
  proxy.redirect(other.url);
  await proxy.heal();
  dial(proxy).socket.write("hello");
  await soon(() => other.peers[0]?.text).toBe("hello");
});
