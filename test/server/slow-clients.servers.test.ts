import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, it, onTestFinished } from "vitest";
import { createGateway, openDataspace } from "../../src/index.js";
import { desk } from "../access/identity-support.js";
import { library } from "../dataspace/harbour.js";
import { map, mapped } from "../soap/depot.js";
import { jsonLines, WAIT } from "./operations-shop.js";
import { certificate, head, rawClient, whole } from "./raw-client.js";

const SIZE = 16_000_000;
const JSON_TYPE = "application/json";
const CLOSE = "Connection: close";
const pair = await certificate("desk");

type Way = "listening" | "mounted" | "TLS";

async function serve(way: Way, limits: object) {
  const settings = {
    limits,
    services: { "ld:Large.ds": { bindings: { large: "large.mjs" } } },
    tls: way === "TLS" ? { cert: "cert.pem", key: "key.pem" } : undefined,
  };
  const files = {
    ...pair,
    ...library("Large", "declare function f:large() as xs:string external;"),
    "large.mjs": `export const large = () => "x".repeat(${SIZE});`,
    "L.ws": map('targetNamespace="urn:l"', { Large: mapped("large") }),
  };
  const dataspace = await openDataspace(desk({ ...settings, log: { level: "info" } }, files));
  let log = "";
  const gateway = await createGateway(dataspace, { dev: true, log: { write: (line) => (log += line) } });
  const host = createServer(gateway.handler);
  onTestFinished(async () => {
    host.close().closeAllConnections();
    await gateway.close();
    await dataspace.close();
  });
  if (way === "mounted") await once(host.listen(0, "127.0.0.1"), "listening");
  const url = host.listening
    ? `http://127.0.0.1:${(host.address() as AddressInfo).port}`
    : await gateway.listen({ port: 0 });
  const send = (text: string) => rawClient(url, text, way === "TLS" ? pair["cert.pem"] : undefined);
  return {
    url,
    send,
    greet: () => send(whole("/graphql", JSON_TYPE, '{"query":"{ greeting }"}', CLOSE)).read(),
    statuses: () => jsonLines(log).flatMap(({ status }) => status ?? []),
  };
}

const envelope = `<e:Envelope xmlns:e="http://schemas.xmlsoap.org/soap/envelope/"><e:Body><large xmlns="urn:l"/></e:Body></e:Envelope>`;

/** Answered directly, by Yoga, as a stream of SOAP, and by /xquery. */
const largeRequests = (...headers: string[]) => [
  whole("/graphql", JSON_TYPE, '{"query":"{ large }"}', ...headers),
  whole("/graphql", "application/graphql", "{ large }", ...headers),
  whole("/desk/L.ws", "text/xml", envelope, ...headers),
  whole("/xquery", "text/plain", 'declare namespace l = "ld:Large"; l:large()', ...headers),
];

// The gateway's own plain port is the simpler case of both.
describe.each<Way>(["mounted", "TLS"])("%s", (way) => {
  it("refuses bodies that stall or drip, and takes one that is slow but steady", async () => {
    const { send, greet } = await serve(way, { maxStallMs: 500, maxInFlight: 6 });
    const length = "Content-Length: 100000";
    const stalled = [
      send(`${head("/graphql", JSON_TYPE, length)}${" ".repeat(90_000)}`),
      send(head("/desk/L.ws", "text/xml", length)),
      send(head("/xquery", "text/plain", length)),
      send(head("/console/api/run", JSON_TYPE, length)),
    ];
    const dripping = send(head("/graphql", JSON_TYPE, "Transfer-Encoding: chunked"));
    const refusals = Promise.all([...stalled, dripping].map(({ read }) => read()));
    const steady = send(head("/graphql", JSON_TYPE, length, CLOSE));
    for (let piece = 0; piece < 24; piece++) {
      dripping.socket.write("1\r\n \r\n");
      steady.socket.write(" ".repeat(4_000));
      await sleep(50);
    }
    steady.socket.write('{"query":"{ greeting }"}'.padEnd(4_000));
    expect(await steady.read()).toContain("hello");
    for (const refusal of await refusals) expect(refusal).toMatch(/^HTTP\/1.1 408 [^]*limits.maxStallMs/);
    expect(await greet()).toContain("hello");
  });

  it("counts unread responses, and cuts them off", async () => {
    const { send, greet, statuses } = await serve(way, { maxStallMs: 2_500, maxInFlight: 4 });
    await Promise.all(largeRequests().map((text) => once(send(text).socket, "readable")));
    expect(await greet()).toMatch(/^HTTP\/1.1 503 /);
    await expect.poll(statuses, WAIT).toEqual([503, 499, 499, 499, 499]);
    expect(await greet()).toContain("hello");
  });

  it("sends all of a response that takes longer than every time limit to read", async () => {
    const { send } = await serve(way, { maxStallMs: 1_000, timeoutMs: 1_500 });
    const pauseMs = way === "TLS" ? 2 : 8;
    const reading = [];
    for (const text of largeRequests(CLOSE)) {
      // The clients share the server's process, so making one response would hold up the next one's handshake.
      const { socket, read } = send(text);
      await once(socket, "readable");
      reading.push(read(pauseMs));
    }
    for (const response of await Promise.all(reading)) {
      expect(response.length).toBeGreaterThan(SIZE);
      expect(response.slice(-20)).toMatch(/("}}|x|\r\n0\r\n\r\n)$/);
    }
  });
});

it("frees the places of pipelined requests whose client has left", async () => {
  const { send, statuses } = await serve("listening", {});
  const { socket } = send(largeRequests().join(""));
  await once(socket, "readable");
  socket.destroy();
  await expect.poll(statuses, WAIT).toEqual([499, 499, 499, 499]);
});

it("closes connections whose headers or handshake do not arrive", async () => {
  const [plain, secure] = [
    await serve("listening", { maxStallMs: 300 }),
    await serve("TLS", { maxStallMs: 300 }),
  ];
  const start = "POST /graphql HTTP/1.1\r\nHost: loc";
  const clients = [plain.send(start), secure.send(start), rawClient(secure.url, "\x16\x03\x01\x01")];
  const timedOut = expect.stringMatching(/^HTTP\/1.1 408 /);
  expect(await Promise.all(clients.map(({ read }) => read()))).toEqual([timedOut, timedOut, ""]);
});
