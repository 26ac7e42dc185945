import { context, propagation, SpanKind, SpanStatusCode, trace } from "@opentelemetry/api";
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from "@opentelemetry/sdk-trace-node";
import { afterAll, describe, expect, it, onTestFinished, vi } from "vitest";
import { hashPassword } from "../../src/access/passwords.js";
import { createGateway, openDataspace, type Dataspace, type GatewayOptions } from "../../src/index.js";
import { ask, BINDINGS, gatedDataspace, jsonLines, post, scrape, WAIT } from "./operations-shop.js";

const SECRET = "hunter2";
const AUTH = { users: { ana: { passwordHash: await hashPassword(SECRET), roles: ["clerk"] } } };
const AS_ANA = { authorization: `Basic ${btoa(`ana:${SECRET}`)}` };

async function serve(dataspace: Dataspace, options: GatewayOptions = {}) {
  let text = "";
  const gateway = await createGateway(dataspace, { log: { write: (line) => (text += line) }, ...options });
  onTestFinished(() => gateway.close());
  const lines = (msg: string) => jsonLines(text).filter((line) => line.msg === msg);
  return { gateway, url: await gateway.listen({ port: 0 }), lines, text: () => text };
}

const openPlain = (yaml = "") => openDataspace(gatedDataspace(yaml).directory);

const retail = await openDataspace("dataspaces/retail");
await retail.engine.connect();
afterAll(() => retail.close());

/** The retail dataspace with other settings, on the same embedded data. */
async function openRetail(settings: object) {
  const sources = Object.fromEntries(
    ["crm", "orders"].map((name) => [name, { embedded: true, init: `data/${name}.sql` }]),
  );
  const config = { name: "retail", sources, ...settings };
  const dataspace = await openDataspace("dataspaces/retail", { config, inherit: retail, skipBroken: true });
  onTestFinished(() => dataspace.close());
  await dataspace.engine.connect();
  return dataspace;
}

const callSoap = (url: string) =>
  fetch(`${url}/retail/api/Customers.ws`, {
    method: "POST",
    headers: { "content-type": "text/xml" },
    body: `<e:Envelope xmlns:e="http://schemas.xmlsoap.org/soap/envelope/"><e:Body><getProducts xmlns="ld:api/Customers.ws"/></e:Body></e:Envelope>`,
  });

describe("the log", () => {
  it("returns a sane request id, and replaces any other", async () => {
    const { url, lines } = await serve(await openPlain());
    const idFor = async (id: string) =>
      (await post(url, "{ version }", { "x-request-id": id })).headers.get("x-request-id");
    const ids = [await idFor("edge-7f.1"), await idFor('a "b"'), await idFor("x".repeat(129))];
    const uuid = expect.stringMatching(/^[\da-f-]{36}$/);
    expect(ids).toEqual(["edge-7f.1", uuid, uuid]);
    await expect.poll(() => lines("request").map(({ requestId }) => requestId)).toEqual(ids);
  });

  it("says what a request did, and none of what it held", async () => {
    const { url, lines, text } = await serve(await openRetail({ auth: AUTH }));
    const query = `query Find($name: String) { customer(limit: 2, where: { lastName: { neq: $name } }) { lastName } }`;
    await post(url, query, AS_ANA, { name: SECRET });
    await post(url, `{ ${SECRET} }`, AS_ANA);
    await fetch(`${url}/graphql?query="${SECRET}`, { headers: AS_ANA });
    await fetch(`${url}/${SECRET}`);
    await post(url, "{ __typename }", { authorization: `Basic ${btoa(`${SECRET}:x`)}` });
    await expect
      .poll(() => lines("request"))
      .toMatchObject([
        {
          level: "info",
          route: "/graphql",
          status: 200,
          caller: "ana",
          kind: "query",
          operation: "Find",
          statements: 1,
          rows: 2,
        },
        { errors: ["GRAPHQL_VALIDATION_FAILED"] },
        { method: "GET", errors: ["GRAPHQL_PARSE_FAILED"] },
        { route: "unknown", status: 404 },
        { status: 401, errors: ["UNAUTHENTICATED"] },
      ]);
    expect(text()).not.toMatch(new RegExp(`${SECRET}|lastName|Basic`));
  });

  it.each([
    ["info", undefined],
    ["debug", `bad value\n    at ${SECRET}`],
  ])("at %s, gives an unexpected error the message %j", async (level, message) => {
    const dataspace = await openPlain(`log: { level: ${level} }`);
    const { url, lines } = await serve(dataspace);
    vi.spyOn(dataspace.engine, "request").mockImplementation(() => {
      throw new TypeError(`bad value\n    at ${SECRET}`);
    });
    await post(url, "{ version }", { "x-request-id": "r1" });
    await post(url, "{ __schema { description } }", { "x-request-id": "r2" });
    const logged = lines("unexpected error");
    const [{ error }] = logged;
    expect(logged.map(({ requestId }) => requestId)).toEqual(["r1", "r2"]);
    expect([error.type, error.message]).toEqual(["TypeError", message]);
    expect(error.stack[0]).toContain("operations.test.ts");
  });

  it("is quiet for a program that asked for none", async () => {
    const write = vi.spyOn(process.stderr, "write");
    onTestFinished(() => write.mockRestore());
    const gateway = await createGateway(retail);
    const query = 'mutation { updateProduct(changes: [{ key: { productId: 2 }, set: { name: "Quiet" } }]) }';
    expect((await gateway.execute({ query })).errors).toBeUndefined();
    expect(write).not.toHaveBeenCalled();
  });

  it("audits each write, even when silent", async () => {
    const { url, text } = await serve(await openRetail({ auth: AUTH, log: { level: "silent" } }));
    const rename = (id: number) => `{ key: { customerId: ${id} }, set: { lastName: "${SECRET}" } }`;
    await post(url, `mutation { updateCustomer(changes: [${rename(3)}, ${rename(4)}]) }`, {
      ...AS_ANA,
      "x-request-id": "w1",
    });
    await post(url, `mutation { updateCustomer(changes: [${rename(99_999)}]) }`, AS_ANA);
    const common = {
      level: "audit",
      caller: "ana",
      roles: ["clerk"],
      service: "ld:crm/CUSTOMER.ds",
      procedure: "updateCUSTOMER",
    };
    expect(jsonLines(text())).toMatchObject([
      { ...common, requestId: "w1", records: 2, outcome: "committed" },
      { ...common, records: 1, outcome: "failed", code: "CONFLICT" },
    ]);
    expect(text()).not.toContain(SECRET);
  });
});

describe("/metrics", () => {
  it("counts by operation, source and cache, through a reload", async () => {
    const settings = { cache: { functions: { "ld:orders/PRODUCT.ds": { PRODUCT: { ttlMs: 60_000 } } } } };
    const { url, gateway } = await serve(await openRetail(settings), { dev: true });
    await ask(url, "query Three { customer(limit: 3) { lastName } }");
    await callSoap(url);
    await callSoap(url);
    await gateway.reload(() => openRetail(settings));
    await callSoap(url);
    await fetch(`${url}/xquery`, { method: "POST", body: "1 idiv 0" });
    const count = (kind: string, name: string, outcome: string) =>
      `dataspace_operation_duration_seconds_count{kind="${kind}",operation="${name}",outcome="${outcome}"}`;
    expect(Object.fromEntries(await scrape(url))).toMatchObject({
      [count("query", "Three", "ok")]: 1,
      [count("soap", "getProducts", "ok")]: 3,
      [count("xquery", "(anonymous)", "error")]: 1,
      'dataspace_errors_total{code="FOAR0001"}': 1,
      'dataspace_statement_duration_seconds_count{source="crm"}': 1,
      'dataspace_rows_total{source="crm"}': 3,
      'dataspace_source_up{source="orders"}': 1,
      'dataspace_pool_connections{source="crm",state="waiting"}': expect.any(Number),
      'dataspace_cache_calls_total{result="hit"}': 1,
      'dataspace_cache_calls_total{result="miss"}': 2,
    });
  });

  it("has no more labels for more names", async () => {
    const { url } = await serve(await openPlain("metrics: { maxOperations: 2 }"));
    await ask(url, 'query Failing { echo(text: "x") }');
    for (let index = 0; index < 6; index++) {
      await ask(url, `query Name${index} { version }`);
      await fetch(`${url}/path${index}`);
    }
    const names = [...(await scrape(url)).keys()].join();
    expect(new Set(names.match(/(?<=operation=")[^"]+/g))).toEqual(new Set(["Name0", "Name1", "(other)"]));
    expect(new Set(names.match(/(?<=route=")[^"]+/g))).toEqual(new Set(["/graphql", "unknown"]));
  });

  it("needs an identity unless it is public, which health never does", async () => {
    const { url, gateway } = await serve(await openRetail({ auth: AUTH }));
    const status = async (path: string, headers = {}) => (await fetch(url + path, { headers })).status;
    const statuses = [status("/metrics"), status("/metrics", AS_ANA), status("/healthz"), status("/readyz")];
    expect(await Promise.all(statuses)).toEqual([401, 200, 200, 200]);
    await gateway.reload(() => openRetail({ auth: AUTH, metrics: { public: true } }));
    expect(await status("/metrics")).toBe(200);
  });
});

describe("/readyz", () => {
  it("shares its probes, and tells only the log which source is down", async () => {
    const dataspace = await openPlain('sources: { db: { url: "${NO_SUCH_URL}" } }');
    const { url, lines } = await serve(dataspace);
    const probe = vi.spyOn(dataspace.engine.sources, "health");
    const responses = await Promise.all(Array.from({ length: 20 }, () => fetch(`${url}/readyz`)));
    expect(new Set(responses.map(({ status }) => status))).toEqual(new Set([503]));
    expect(await responses[0]!.json()).toEqual({ status: "unavailable" });
    expect(probe.mock.calls.length).toBeLessThan(10);
    expect(lines("source does not answer")).toMatchObject([{ source: "db" }]);
    probe.mockResolvedValue(new Map([["db", true]]));
    await expect.poll(async () => (await fetch(`${url}/readyz`)).status, WAIT).toBe(200);
  });
});

describe("reload", () => {
  it("closes the former dataspace after its last request", async () => {
    const shop = gatedDataspace();
    const former = await openDataspace(shop.directory);
    const close = vi.spyOn(former, "close");
    const { url, gateway } = await serve(former);
    const running = ask(url, "{ pass }");
    await shop.entered();
    await gateway.reload(() => openDataspace(shop.directory));
    expect(close).not.toHaveBeenCalled();
    shop.open();
    expect(await running).toEqual({ data: { pass: true } });
    await expect.poll(() => close.mock.calls.length).toBe(1);
  });

  it("refuses to drop `auth` on a public address", async () => {
    const shop = gatedDataspace(`auth: ${JSON.stringify(AUTH)}`);
    const gateway = await createGateway(await openDataspace(shop.directory), {
      log: { write: () => undefined },
    });
    onTestFinished(() => gateway.close());
    const url = (await gateway.listen({ port: 0, host: "0.0.0.0" })).replace("0.0.0.0", "127.0.0.1");
    shop.write({ "dataspace.yaml": BINDINGS });
    const next = await openDataspace(shop.directory);
    const close = vi.spyOn(next, "close");
    await expect(gateway.reload(() => Promise.resolve(next))).rejects.toThrow(/auth/);
    expect([(await post(url, "{ version }")).status, close.mock.calls.length]).toEqual([401, 1]);
  });
});

describe("tracing", () => {
  it("nests statements in the operation, and that in the caller's trace", async () => {
    const exporter = new InMemorySpanExporter();
    new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register();
    onTestFinished(() => [trace, context, propagation].forEach((api) => api.disable()));
    const { url, lines, gateway } = await serve(await openRetail({}));
    const [traceId, parentId] = ["4bf92f3577b34da6a3ce929d0e0e4736", "00f067aa0ba902b7"];
    await post(url, "query Two { customer(limit: 2) { lastName } }", {
      traceparent: `00-${traceId}-${parentId}-01`,
    });
    const spans = () => exporter.getFinishedSpans();
    await expect
      .poll(() => spans().map(({ name }) => name))
      .toEqual(["statement crm", "query Two", "POST /graphql"]);
    const [statement, operation, request] = spans();
    expect(
      spans().map((span) => [span.spanContext().traceId, span.parentSpanContext?.spanId, span.kind]),
    ).toEqual([
      [traceId, operation!.spanContext().spanId, SpanKind.CLIENT],
      [traceId, request!.spanContext().spanId, SpanKind.INTERNAL],
      [traceId, parentId, SpanKind.SERVER],
    ]);
    expect(statement!.attributes).toEqual({ "dataspace.source": "crm", "db.response.returned_rows": 2 });
    expect(lines("request")).toMatchObject([{ traceId }]);

    exporter.reset();
    await gateway.reload(() => openRetail({ tracing: { sql: true } }));
    await ask(url, "{ customer(limit: 2) { lastName } }");
    await fetch(`${url}/graphql?query={customer(limit:-1){lastName}}`);
    await expect.poll(() => spans().length).toBe(5);
    expect(spans()[0]!.attributes["db.query.text"]).toMatch(/^SELECT .*"CUSTOMER"/s);
    expect(spans()[3]).toMatchObject({
      status: { code: SpanStatusCode.ERROR },
      attributes: { "error.type": "BAD_USER_INPUT" },
    });
  });
});
