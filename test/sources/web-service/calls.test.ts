import type { ServerResponse } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, it, onTestFinished } from "vitest";
import { writeDataspace } from "../../support/dataspace.js";
import { serve } from "../../support/served.js";
import { envelope, imported, listen, rateOf, RATES, RATES_PROLOG, startRates, wsdl } from "./rates.js";

async function open(directory: string, settings?: object) {
  const served = await serve(directory, settings && { config: { webServices: { rates: settings } } });
  onTestFinished(served.close);
  return {
    ...served,
    graphql: served.graphqlOnce,
    ask: (query: string) => served.xquery(RATES_PROLOG + query),
  };
}

const GET = '{ getRate(request: {currency: "EUR"}) { rate } }';
const SET = 'mutation { setRate(request: {currency: "GBP", rate: "1.5"}) { rate } }';

describe.each(["1.1", "1.2"])("a SOAP %s service", (version) => {
  it("is imported from its URL, and answers with every digit", async () => {
    const { url, state } = await startRates(version);
    const { graphql } = await open(await imported(`${url}?wsdl`));
    expect(await graphql(GET)).toEqual({ data: { getRate: { rate: "1.10000000000000000001" } } });
    expect(state.requests[0]!.headers).toMatchObject(
      version === "1.1"
        ? { "content-type": "text/xml; charset=utf-8", soapaction: '"urn:rates/getRate"' }
        : { "content-type": 'application/soap+xml; charset=utf-8; action="urn:rates/getRate"' },
    );
  });

  it("gives a fault as an error of that field alone", async () => {
    const { url, state } = await startRates(version);
    const { graphql } = await open(await imported(`${url}?wsdl`));
    const { data, errors } = await graphql(
      '{ a: getRate(request: {currency: "X<&"}) { rate } b: getRate(request: {currency: "GBP"}) { rate } }',
    );
    expect(data).toEqual({ a: null, b: { rate: "1.25" } });
    expect(errors).toMatchObject([{ path: ["a"], extensions: { code: "SOAP_FAULT" } }]);
    expect(errors[0].message).toMatch(
      /^Web service "rates" \(getRate\) answered with a fault \((Client|Sender)\): No rate for X<&\.$/,
    );
    expect(state.calls).toHaveLength(2);
  });
});

describe("calls", () => {
  it("are made once for equal arguments, within a request", async () => {
    const { url, state } = await startRates();
    const { ask } = await open(await imported(`${url}?wsdl`));
    const query = `sum(for $n in 1 to 600 return ${rateOf('("GBP", "JPY")[$n mod 2 + 1]')})`;
    expect(await ask(query)).toBe("377.1");
    expect(state.calls.toSorted()).toEqual(["GBP", "JPY"]);
    await ask(query);
    expect(state.calls).toHaveLength(4);
  });

  it("overlap up to the limit, which requests share", async () => {
    const { url, state } = await startRates();
    state.wait = () => sleep(40);
    const { ask } = await open(await imported(`${url}?wsdl`), { url, concurrency: 3 });
    const query = `count(for $n in 1 to 6 return fn-bea:fail-over(${rateOf("$n")}, 0))`;
    expect(await Promise.all([ask(query), ask(query)])).toEqual(["6", "6"]);
    expect(state.mostUnderWay).toBe(3);
  });

  it("leave the queue when nobody waits for them", async () => {
    const { url, state } = await startRates();
    const { ask } = await open(await imported(`${url}?wsdl`), { url, concurrency: 1 });
    state.wait = () => (state.calls.at(-1) === "GBP" ? sleep(0) : new Promise(() => undefined));
    expect(await ask(`fn-bea:timeout(for $n in 1 to 20 return ${rateOf("$n")}, 100, "late")`)).toBe("late");
    expect(await ask(rateOf('"GBP"'))).toBe("1.25");
    expect(state.calls.length).toBeLessThanOrEqual(2);
  });

  it("carry the configured credentials and headers", async () => {
    const { url, state } = await startRates();
    const directory = await imported(`${url}?wsdl`, { ".env": "SECRET='p<ss:wörd'\n" });
    const settings = { url, username: "ana", password: "${SECRET}", headers: { "X-Key": "k" } };
    await (await open(directory, settings)).graphql(GET);
    await (await open(directory, { ...settings, auth: "wsSecurity" })).graphql(GET);
    const [basic, token] = state.requests.map(({ headers }) => headers);
    expect(basic).toMatchObject({
      authorization: `Basic ${Buffer.from("ana:p<ss:wörd").toString("base64")}`,
      "x-key": "k",
    });
    expect(token!.authorization).toBeUndefined();
    expect(state.headers[1]).toMatchObject({
      Security: { UsernameToken: { Username: "ana", Password: { $value: "p<ss:wörd" } } },
    });
  });

  it("are mutations unless marked as reading, and then never shared", async () => {
    const { url, state } = await startRates();
    const { graphql, ask, schema } = await open(await imported(`${url}?wsdl`));
    expect(schema.getQueryType()!.getFields().setRate).toBeUndefined();
    const atomic = await graphql(SET.replace("mutation", "mutation @transaction"));
    expect(atomic.errors[0].message).toContain("could not be rolled back");
    expect(await graphql(SET)).toEqual({ data: { setRate: { rate: "1.5" } } });
    const set = "op:setRate(<r:setRate><r:currency>GBP</r:currency><r:rate>2</r:rate></r:setRate>)";
    const read = rateOf('"GBP"');
    expect(await ask(`{ declare $old := ${read}; ${set}; ${set}; return value ($old, ${read}); }`)).toBe(
      "1.5 2",
    );
    expect(state.calls).toEqual(["set GBP", "GBP", "set GBP", "set GBP", "GBP"]);
  });

  it("find their action in the WSDL when the pragma only names the operation", async () => {
    const { url, state } = await startRates("1.2");
    const declare = (
      name: string,
      kind: string,
    ) => `(::pragma function <function kind="${kind}" nativeName="${name}" style="document"/>::)
      declare function op:${name}($p as element(r:${name})) as element(r:${name}Response) external;`;
    const directory = writeDataspace({
      "rates/old.wsdl": wsdl({ ...RATES, version: "1.2" }),
      "rates/old.xsd": RATES.schemas,
      "rates/Rates.ds": `(::pragma xds <xds><webService wsdl="ld:rates/old.wsdl" targetNamespace="urn:rates"/></xds>::)
        declare namespace op = "ld:rates/Rates"; import schema namespace r = "urn:rates" at "ld:rates/old.xsd";
        ${declare("getRate", "read")} ${declare("setRate", "library")}`,
      "dataspace.yaml": `webServices: { Rates: { url: "${url}" } }`,
    });
    const { ask, schema } = await open(directory);
    expect(await ask(rateOf('"GBP"'))).toBe("1.25");
    expect(state.requests[0]!.headers["content-type"]).toContain('action="urn:rates/getRate"');
    expect(Object.keys(schema.getMutationType()!.getFields())).toEqual(["setRate"]);
    await expect(ask("op:setRate(<r:setRate/>)")).rejects.toMatchObject({ code: "FORBIDDEN" });
    expect(state.calls).toEqual(["GBP"]);
  });
});

describe("a service that misbehaves", () => {
  const GOOD = envelope('<getRateResponse xmlns="urn:rates"><rate>2</rate></getRateResponse>');

  async function against(answer: (response: ServerResponse, count: number) => unknown, settings = {}) {
    const paths: string[] = [];
    const { url, stop } = await listen((request, response) => answer(response, paths.push(request.url!)));
    const directory = await imported("a.wsdl", { "a.wsdl": wsdl({ ...RATES, address: url }) });
    return {
      paths,
      stop,
      ...(await open(directory, { url, username: "ana", password: "hunter22", ...settings })),
    };
  }

  it.each([
    ["JSON", 200, '{"error": "no"}', "HTTP 200 and a body that is not a SOAP message"],
    ["a page", 401, "<html><body>hunter22</body></html>", "HTTP 401 and no SOAP envelope"],
    ["nothing", 200, "", "an empty body"],
    ["a DOCTYPE", 200, `<!DOCTYPE a [<!ENTITY b "c">]>${GOOD}`, "not a SOAP message"],
    ["half a message", 200, GOOD.slice(0, -9), "not a SOAP message"],
    ["another element", 200, envelope("<other/>"), "other in place of {urn:rates}getRateResponse"],
    ["too much", 200, GOOD + " ".repeat(2000), "more than maxResponseBytes (1000)"],
    ["a redirect", 307, "", "a redirect (HTTP 307), which is not followed"],
  ])("with %s gives an error that names it", async (_, status, body, message) => {
    const { graphql, paths } = await against(
      (response) => response.writeHead(status, { location: "/elsewhere" }).end(body),
      { maxResponseBytes: 1000 },
    );
    const { errors } = await graphql(GET);
    expect(errors).toMatchObject([
      { message: expect.stringContaining(message), extensions: { code: "SOURCE_UNAVAILABLE" } },
    ]);
    expect(errors[0].message).toMatch(/^Web service "rates"/);
    expect(JSON.stringify(errors)).not.toMatch(/hunter22|127\.0/);
    expect(paths).toEqual(["/"]);
  });

  it("cannot show the password or its stack in a fault", async () => {
    const fault = envelope(
      "<e:Fault><faultstring>Wrong: hunter22\n\tat a.B.c(B.java:1)</faultstring></e:Fault>",
    );
    const { graphql } = await against((response) => response.writeHead(500).end(fault));
    expect((await graphql(GET)).errors[0].message).toBe(
      'Web service "rates" (getRate) answered with a fault: Wrong: ***.',
    );
  });

  it("is understood in another encoding, and with its namespaces wrong", async () => {
    const reply = Buffer.from(
      envelope("<!-- é --><getRateResponse>\n <rate>2</rate>\n</getRateResponse>"),
      "latin1",
    );
    const { ask } = await against((response) =>
      response.writeHead(200, { "content-type": "text/xml; charset=ISO-8859-1" }).end(reply),
    );
    expect(await ask(`${rateOf("1")} + 1`)).toBe("3");
  });

  it("is asked again for a read, and never for a write", async () => {
    const { graphql, paths } = await against((response, count) => {
      if (count === 3) response.end(GOOD);
      else if (count % 2 === 1) response.writeHead(503).end();
      else response.destroy();
    });
    expect(await graphql(GET)).toEqual({ data: { getRate: { rate: "2" } } });
    expect((await graphql(SET)).errors[0].message).toContain("may or may not have run");
    expect((await graphql(SET)).errors[0].message).toContain("HTTP 503");
    expect(paths).toHaveLength(5);
  });

  it("times out, and fails over when it is down", async () => {
    const { graphql, ask, stop } = await against((response) => response.write("<"), {
      timeoutMs: 50,
      retries: 0,
    });
    expect((await graphql(GET)).errors).toMatchObject([{ extensions: { code: "TIMEOUT" } }]);
    stop();
    expect(await ask(`fn-bea:fail-over(${rateOf("1")}, "none")`)).toBe("none");
  });

  it("is not sent what its schema refuses", async () => {
    const { ask, paths } = await against((response) => response.end(GOOD));
    await expect(ask("op:getRate(<r:getRate/>)")).rejects.toThrow(
      '$request of getRate(): getRate: The element "currency" is required.',
    );
    expect(paths).toEqual([]);
  });
});
