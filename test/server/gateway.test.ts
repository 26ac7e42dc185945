import { serverAudits } from "graphql-http";
import { describe, expect, test, vi } from "vitest";
import { createGateway } from "../../src/index.js";
import { LIBRARY } from "../graphql/library.js";
import { serve } from "../graphql/serve.js";
import { writeDataspace } from "../support/dataspace.js";

const logError = vi.fn();
const production = await serve(writeDataspace(LIBRARY), { logError });
const example = "# </script><b>$&\n{ branch { id } }";
const dev = await serve(writeDataspace({ ...LIBRARY, "example.graphql": example }), { dev: true, logError });

const JSON_TYPE = { "content-type": "application/json" };
const QUERY = "{ branch(limit: 1) { name } }";
const DATA = { branch: [{ name: "North" }] };

describe("/graphql", () => {
  test("passes the GraphQL over HTTP audit", async () => {
    const results = await Promise.all(
      serverAudits({ url: `${production.url}/graphql` }).map(({ fn }) => fn()),
    );
    expect(results.length).toBeGreaterThan(50);
    expect(results.filter(({ status }) => status !== "ok").map(({ name }) => name)).toEqual([]);
  });

  test("is closed to other origins and to forms", async () => {
    const url = `${production.url}/graphql`;
    const preflight = await fetch(url, {
      method: "OPTIONS",
      headers: { origin: "https://example.com", "access-control-request-method": "POST" },
    });
    expect(preflight.headers.get("access-control-allow-origin")).toBeNull();
    expect((await fetch(url, { method: "POST", body: new URLSearchParams({ query: QUERY }) })).status).toBe(
      415,
    );
  });

  test.each([
    ["nests too deeply to parse", `{ branch(where: ${"{not:".repeat(20_000)}`, "LIMIT_EXCEEDED"],
    ["is too large", QUERY.padEnd(11_000_000), "LIMIT_EXCEEDED"],
    ["is a subscription", "subscription { branch }", "BAD_USER_INPUT"],
  ])("gives a code to an operation that %s", async (_what, query, code) => {
    expect(await production.post(query)).toMatchObject({ errors: [{ extensions: { code } }] });
  });

  test("explains only under dev, and only when asked", async () => {
    const header = { "x-dataspace-explain": "true" };
    expect(await production.post(QUERY, {}, header)).toEqual({ data: DATA });
    expect(await dev.post(QUERY)).toEqual({ data: DATA });
    const { extensions } = await dev.post(QUERY, {}, header);
    expect(Object.keys(extensions!.explain)).toEqual(["plan", "statements", "inMemory"]);
  });

  test("masks and logs unexpected errors, and shows them under dev", async () => {
    const fault = new Error("secret");
    const failure = async ({ dataspace, post }: typeof dev) => {
      vi.spyOn(dataspace.engine, "plan").mockImplementationOnce(() => {
        throw fault;
      });
      return (await post("{ failing: branch { id } }")).errors;
    };
    const extensions = { code: "INTERNAL_SERVER_ERROR" };
    expect(await failure(production)).toMatchObject([
      { message: "Unexpected error.", path: ["failing"], extensions },
    ]);
    expect(await failure(dev)).toMatchObject([{ message: "secret", extensions }]);
    expect(logError.mock.calls).toEqual([[fault], [fault]]);
  });

  test("aborts the request of a client that disconnects", async () => {
    const { engine } = production.dataspace;
    const client = new AbortController();
    const request = engine.request.bind(engine);
    const aborted = new Promise((resolve) => {
      vi.spyOn(engine, "request").mockImplementationOnce((options) => {
        options!.signal!.addEventListener("abort", () => resolve(true));
        client.abort();
        return Object.assign(request(options), { run: () => aborted.then(() => []) });
      });
    });
    const init = {
      method: "POST",
      headers: JSON_TYPE,
      body: JSON.stringify({ query: QUERY }),
      signal: client.signal,
    };
    await expect(fetch(`${production.url}/graphql`, init)).rejects.toThrow();
    expect(await aborted).toBe(true);
  });

  test("GraphiQL opens on the dataspace's example, or on a query that runs", async () => {
    const openingQuery = async (url: string) => {
      const page = await (await fetch(url, { headers: { accept: "text/html" } })).text();
      expect(page).not.toContain("</script><b>");
      return JSON.parse(page.slice(page.lastIndexOf('{"title"')).split(",\n")[0]!).defaultQuery;
    };
    expect(await openingQuery(dev.url)).toBe(example);
    const reply = await production.post(await openingQuery(`${production.url}/graphql`));
    expect(reply.errors).toBeUndefined();
    expect(Object.values(reply.data)[0]).not.toHaveLength(0);
  });
});

describe("/xquery", () => {
  const post = async (body: string | object, headers = {}, url = dev.url) => {
    const isText = typeof body === "string";
    const response = await fetch(`${url}/xquery`, {
      method: "POST",
      headers: { ...(isText ? {} : JSON_TYPE), ...headers },
      body: isText ? body : JSON.stringify(body),
    });
    const text = await response.text();
    return `${response.status} ${response.ok ? text : JSON.parse(text).errors[0].extensions.code}`;
  };

  test("runs plain text, and JSON with variables", async () => {
    expect(await post('declare namespace b = "ld:town/BRANCH"; <n>{ count(b:BRANCH()) }</n>')).toBe(
      "200 <n>3</n>",
    );
    const query = "declare variable $n as xs:decimal* external; sum($n)";
    expect(await post({ query, variables: { n: ["0.1", 0.2] } })).toBe("200 0.3");
  });

  test.each([
    ["1 +", "400 XPST0003"],
    ["1 idiv 0", "400 FOAR0001"],
    [{ text: "1" }, "400 BAD_USER_INPUT"],
    [{ query: "1", variables: { n: { items: [] } } }, "400 BAD_USER_INPUT"],
    [{ query: "1", variables: { n: 2 ** 60 } }, "400 BAD_USER_INPUT"],
    [
      { query: "some $a in 1 to 100000, $b in 1 to 100000 satisfies $a * $b = 0", timeoutMs: 50 },
      "504 TIMEOUT",
    ],
  ])("answers %j with %s", async (body, expected) => {
    expect(await post(body)).toBe(expected);
  });

  test("refuses a large body, forms, other origins and GET", async () => {
    expect(await post("1".padEnd(11_000_000))).toBe("413 LIMIT_EXCEEDED");
    expect(await post("1", { "content-type": "application/json" })).toBe("400 BAD_USER_INPUT");
    expect(await post("1", { "content-type": "application/x-www-form-urlencoded" })).toBe(
      "415 BAD_USER_INPUT",
    );
    expect(await post("1", { origin: "https://example.com" })).toBe("403 FORBIDDEN");
    expect(await post("1", { origin: "null" })).toBe("403 FORBIDDEN");
    expect(await post("1", { origin: dev.url })).toBe("200 1");
    expect((await fetch(`${dev.url}/xquery`)).status).toBe(405);
  });

  test("exists only under dev", async () => {
    expect(await post("1", {}, production.url)).toBe("404 NOT_FOUND");
  });
});

describe("the gateway", () => {
  test("runs an operation without a server", async () => {
    const { execute } = production.gateway;
    expect(await execute({ query: QUERY, explain: true })).toMatchObject({
      data: DATA,
      extensions: { explain: {} },
    });
    const code = async (query: string) => (await execute({ query })).errors![0]!.extensions.code;
    expect(await code("{")).toBe("GRAPHQL_PARSE_FAILED");
    expect(await code("{ nothing }")).toBe("GRAPHQL_VALIDATION_FAILED");
    expect(await code("query ($n: Int!) { branch(limit: $n) { id } }")).toBe("BAD_USER_INPUT");
  });

  test("reports a busy port, is healthy while it listens, and stops on close", async () => {
    const gateway = await createGateway(production.dataspace);
    const port = Number(new URL(production.url).port);
    await expect(gateway.listen({ port })).rejects.toThrow(
      `Cannot listen on 127.0.0.1:${port}: the port is in use.`,
    );
    const url = await gateway.listen({ port: 0 });
    expect((await fetch(`${url}/healthz`)).status).toBe(200);
    await gateway.close();
    await expect(fetch(`${url}/healthz`)).rejects.toThrow();
  });
});
