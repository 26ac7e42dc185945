import type { RequestListener } from "node:http";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { BANK, DIE_KEY, MINT, start } from "./dataspaces.js";
import { codesOf, hangUp, listen, mockSubgraph, post } from "./subgraphs.js";

const SHOP = `scalar BigInt scalar Decimal scalar Long scalar Date enum Grade { very_fine poor }
  type Query { offers: [Offer!], echo(decimal: Decimal, long: Long): String, serial: Long, count: Int, fail: String }
  type Offer { coin: Coin, rate: Rate }
  type Coin @key(fields: "id") { id: BigInt!, worth: Decimal! @external, label: String @requires(fields: "worth") }
  type Rate @key(fields: "size day grade") { size: Decimal!, day: Date!, grade: Grade!, label: String }`;

async function shop(sdl = SHOP) {
  const rate = { size: "1.50", day: "2007-01-31", grade: "very_fine" };
  const subgraph = await mockSubgraph(sdl, "Coin | Rate", {
    offers: [{ coin: { id: "9007199254740993" }, rate }, { coin: { id: "5" } }],
    echo: (args: object) => Object.values(args).join(),
    count: 1,
    fail() {
      throw new Error("Sold out.");
    },
    _entities: ({ representations }: { representations: Record<string, string>[] }) =>
      representations.map((given) => ({
        ...given,
        label: given.worth ?? `${given.size} ${given.day} ${given.grade}`,
      })),
  });
  onTestFinished(subgraph.close);
  return subgraph;
}

const gatewayFor = ({ url }: { url: string }, settings = {}, federation = {}) =>
  start(MINT, { services: DIE_KEY, subgraphs: { shop: { url, ...settings } }, federation });

const answer =
  (body: string, status = 200): RequestListener =>
  (_request, response) =>
    void response.writeHead(status, { location: "/elsewhere" }).end(body);

const WAIT = { timeout: 20_000 };
const BOTH = "{ coin { name label } count }";
const WHOLE = {
  data: {
    coin: [
      { name: "noble", label: "1.00000000000000000001" },
      { name: "groat", label: "1" },
    ],
    count: 1,
  },
};
const PARTIAL = {
  coin: [
    { name: "noble", label: null },
    { name: "groat", label: null },
  ],
  count: null,
};

describe("joins", () => {
  it("go both ways on decimal, date and enum keys", async () => {
    const { ask } = await gatewayFor(await shop());
    expect(
      await ask("{ rate(limit: 1, orderBy: [{ note: ASC }]) { label } offers { rate { note } } }"),
    ).toEqual({
      data: {
        rate: [{ label: "1.5 2007-01-31 very_fine" }],
        offers: [{ rate: { note: "a" } }, { rate: null }],
      },
    });
  });

  it("do not take an unknown entity for a fault of ours", async () => {
    const { ask, log } = await gatewayFor(await shop());
    const result = await ask("{ offers { coin { name } } }");
    expect(result.data).toEqual({ offers: [{ coin: { name: "noble" } }, { coin: null }] });
    expect(result.errors).toMatchObject([
      { message: expect.stringContaining("Coin.name"), path: ["offers", 1, "coin", "name"] },
    ]);
    expect([codesOf(result), log]).toEqual([["SUBGRAPH_ERROR"], []]);
  });

  it("are not misled by aliases with the names of keys and required fields", async () => {
    const { ask } = await gatewayFor(await shop());
    const query =
      "{ coinByKey(id: 9007199254740992) { id: name worth: name alias__id: id __typename: name label } count: fail constructor: count }";
    expect(await ask(query)).toMatchObject({
      data: {
        coinByKey: {
          id: "groat",
          worth: "groat",
          alias__id: "9007199254740992",
          __typename: "groat",
          label: "1",
        },
        count: null,
        constructor: 1,
      },
      errors: [{ message: "Sold out.", path: ["count"] }],
    });
    expect(codesOf(await ask("{ coin { id: name id label } }"))).toEqual(["GRAPHQL_VALIDATION_FAILED"]);
  });

  it("plan a repeated operation once", async () => {
    const { ask, dataspace } = await gatewayFor(await shop());
    const query =
      "query ($n: String) { coin(where: { name: { eq: $n } }) { label } offers { rate { note } } }";
    await ask(query, { n: "noble" });
    const plan = vi.spyOn(dataspace.engine, "plan");
    expect((await ask(query, { n: "groat" })).data.coin).toEqual([{ label: "1" }]);
    expect(plan).not.toHaveBeenCalled();
  });

  it("are not used for local fields, unless another subgraph has taken them over", async () => {
    const remote = await shop(
      SHOP.replace("grade: Grade!,", 'grade: Grade!, note: String @override(from: "mint"),'),
    );
    const { ask } = await gatewayFor(remote);
    expect((await ask("{ coin { name } }")).data.coin).toHaveLength(2);
    expect(remote.requests).toEqual([]);
    expect((await ask("{ rate(limit: 1) { note } }")).data).toEqual({ rate: [{ note: null }] });
    expect(remote.requests).toHaveLength(1);
  });
});

describe("numbers", () => {
  const [decimal, long] = ["1.00000000000000000001", "9007199254740993"];
  const expected = {
    data: { coin: [{ label: decimal }], coinByKey: { id: long }, echo: `${decimal},${long}` },
  };
  const fields = (d: string, b: string, l: string) =>
    `{ coin(where: { worth: { eq: ${d} } }) { label } coinByKey(id: ${b}) { id } echo(decimal: ${d}, long: ${l}) }`;
  const query = `query ($d: Decimal, $b: BigInt!, $l: Long) ${fields("$d", "$b", "$l")}`;

  it("keep every digit in literals and variables", async () => {
    const { ask } = await gatewayFor(await shop());
    expect(await ask(fields(decimal, long, long))).toEqual(expected);
    expect(await ask(query, { d: decimal, b: long, l: long })).toEqual(expected);
  });

  it.each([decimal, long].flatMap((number) => ["d", "l"].map((name) => [name, number])))(
    "refuse $%s as the JSON number %s",
    async (name, number) => {
      const { url } = await gatewayFor(await shop());
      const body = JSON.stringify({ query, variables: { b: "1", [name]: 0.25 } }).replace("0.25", number);
      expect((await post(url, body)).errors[0].message).toContain("would be rounded");
    },
  );

  it("are checked by the dataspace", async () => {
    const { ask, log } = await gatewayFor(await shop());
    const result = await ask(query, { d: "one", b: "1" });
    expect([codesOf(result), log]).toEqual([["BAD_USER_INPUT"], []]);
  });

  it("keep every digit in a subgraph's answer", async () => {
    const remote = await shop();
    const { ask } = await gatewayFor(remote);
    remote.fault = answer(`{"data": {"serial": ${long}}}`);
    expect(await ask("{ serial }")).toEqual({ data: { serial: long } });
  });
});

it("passes a mutation on, although the dataspace has none of its own", async () => {
  const { ask } = await gatewayFor(await shop(`${SHOP} type Mutation { count: Int }`));
  expect(await ask("mutation { count }")).toEqual({ data: { count: 1 } });
});

describe("a connection that closes as it is used again", () => {
  const closeOnce = (remote: { fault?: RequestListener | undefined }, how: "destroy" | "resetAndDestroy") => {
    remote.fault = ({ socket }) => {
      remote.fault = undefined;
      socket[how]();
    };
  };

  it.each(["destroy", "resetAndDestroy"] as const)("costs a query nothing (%s)", async (how) => {
    const remote = await shop();
    const { ask } = await gatewayFor(remote);
    closeOnce(remote, how);
    expect(await ask(BOTH)).toEqual(WHOLE);
  });

  it("fails a mutation, which may have run and is not sent again", async () => {
    const remote = await shop(`${SHOP} type Mutation { count: Int }`);
    const { ask } = await gatewayFor(remote);
    closeOnce(remote, "resetAndDestroy");
    expect(codesOf(await ask("mutation { count }"))).toEqual(["SOURCE_UNAVAILABLE"]);
    expect(remote.requests).toEqual([]);
  });
});

describe("a failing subgraph", () => {
  it.each([
    ["hangs up", hangUp, "SOURCE_UNAVAILABLE"],
    ["is slow", () => undefined, "TIMEOUT"],
    ["stalls in its answer", ((_, response) => void response.write("{")) as RequestListener, "TIMEOUT"],
    ["answers with HTML", answer("<html>Bad gateway</html>", 502), "SOURCE_UNAVAILABLE"],
    ["answers with other JSON", answer("[]"), "SOURCE_UNAVAILABLE"],
    ["redirects", answer("", 307), "SOURCE_UNAVAILABLE"],
    [
      "says too much",
      answer(JSON.stringify({ data: { count: 1, more: "x".repeat(9_000) } })),
      "SOURCE_UNAVAILABLE",
    ],
    ["gives only errors", answer('{"errors": [{"message": "a"}, {"message": "b"}]}', 400), "SUBGRAPH_ERROR"],
    ["gives the wrong type", answer('{"data": {"count": "many"}}'), "SUBGRAPH_ERROR"],
  ])("leaves the rest of the data when it %s", async (_, fault, code) => {
    const remote = await shop();
    const { ask, log } = await gatewayFor(remote, { timeoutMs: 600, maxResponseBytes: 8_000 });
    remote.fault = fault;
    const result = await ask(BOTH);
    expect([result.data, codesOf(result), log]).toEqual([PARTIAL, [code], []]);
    remote.fault = undefined;
    expect(await ask(BOTH)).toEqual(WHOLE);
  });

  it("has an error at a value that its schema does not allow", async () => {
    const remote = await shop();
    const { ask } = await gatewayFor(remote);
    remote.fault = answer('{"data": {"offers": [{"rate": {"__typename": "Rate", "grade": "mint"}}]}}');
    expect(await ask("{ offers { rate { grade } } }")).toMatchObject({
      data: { offers: [{ rate: null }] },
      errors: [{ message: expect.stringContaining("no Grade"), path: ["offers", 0, "rate", "grade"] }],
    });
  });

  it("has an error at each field that it leaves null", async () => {
    const remote = await shop();
    const { ask } = await gatewayFor(remote);
    remote.fault = hangUp;
    const { errors } = await ask("{ coin { label } }");
    expect(errors).toMatchObject([{ path: ["coin", 0, "label"] }, { path: ["coin", 1, "label"] }]);
  });

  it("has its own errors passed on", async () => {
    const { ask } = await gatewayFor(await shop());
    expect(await ask("{ fail count }")).toMatchObject({
      data: { fail: null, count: 1 },
      errors: [
        { message: "Sold out.", path: ["fail"], extensions: { code: "SUBGRAPH_ERROR", subgraph: "shop" } },
      ],
    });
  });

  it("joins later if it is down at start", async () => {
    const remote = await shop();
    remote.fault = hangUp;
    const { ask, log } = await gatewayFor(remote, {}, { pollMs: 20 });
    const result = await ask(BOTH);
    expect([result.data, codesOf(result)]).toEqual([PARTIAL, ["SOURCE_UNAVAILABLE"]]);
    remote.fault = undefined;
    await expect.poll(() => ask(BOTH), WAIT).toEqual(WHOLE);
    expect(log).toEqual(['Subgraph "shop" cannot be reached.']);
  });
});

describe("a subgraph's schema", () => {
  it("is picked up when it changes, unless it is bad", async () => {
    const remote = await shop(SHOP);
    remote.sdl = SHOP.replace("count: Int,", "");
    const { ask, log } = await gatewayFor(remote, {}, { pollMs: 20 });
    expect(codesOf(await ask(BOTH))).toEqual(["GRAPHQL_VALIDATION_FAILED"]);
    remote.sdl = SHOP;
    await expect.poll(() => ask(BOTH), WAIT).toEqual(WHOLE);

    remote.sdl = SHOP.replace("id: BigInt!,", "id: BigInt!, name: Int,");
    await expect.poll(() => log.join(), WAIT).toContain("Coin.name");
    remote.sdl = "type {";
    await expect.poll(() => log.join(), WAIT).toContain("Syntax Error");
    expect(await ask(BOTH)).toEqual(WHOLE);
    expect(log).toHaveLength(2);

    remote.sdl = SHOP.replace("count: Int,", "");
    await expect.poll(async () => codesOf(await ask(BOTH)), WAIT).toEqual(["GRAPHQL_VALIDATION_FAILED"]);
  });

  it("stops the start if it does not compose", async () => {
    await expect(
      gatewayFor(await shop(SHOP.replace("id: BigInt!,", "id: BigInt!, name: Int,"))),
    ).rejects.toThrow(/Coin\.name/);
  });
});

it("refuses subscriptions", async () => {
  const remote = await shop(`${SHOP} type Subscription { tick: Int }`);
  const { errors } = await (await gatewayFor(remote)).ask("subscription { tick }");
  expect([errors[0].message, remote.requests]).toEqual(["This gateway does not serve subscriptions.", []]);
});

it("fills a reference whose key is an ID", async () => {
  const remote = await mockSubgraph(
    'type Query { open: Int } type Safe @key(fields: "id") { id: ID!, given: String }',
    "Safe",
    {
      _entities: ({ representations }: { representations: { id: unknown }[] }) =>
        representations.map((key) => ({ ...key, given: typeof key.id })),
    },
  );
  onTestFinished(remote.close);
  const references = { "Coin.safe": { type: "Safe", key: { id: { field: "vaultNo", asId: true } } } };
  const { ask } = await gatewayFor(remote, {}, { references });
  expect(await ask("{ coin { safe { id given } } }")).toEqual({
    data: { coin: [{ safe: { id: "2", given: "string" } }, { safe: null }] },
  });
});

it("forwards only the configured headers", async () => {
  vi.stubEnv("SHOP_KEY", "k");
  onTestFinished(() => void vi.unstubAllEnvs());
  const remote = await shop();
  const { url } = await gatewayFor(remote, {
    forwardHeaders: ["X-Tenant", "x-key"],
    headers: { "X-Key": "${SHOP_KEY}" },
  });
  const sent = { "x-tenant": "t", "x-key": "mine", authorization: "Bearer b", cookie: "c=1" };
  await post(url, { query: BOTH }, sent);
  expect(remote.requests).not.toEqual([]);
  for (const { headers } of remote.requests)
    expect(Object.keys(sent).map((name) => headers[name])).toEqual(["t", "k", undefined, undefined]);
  await expect(gatewayFor(remote, { forwardHeaders: ["Host"] })).rejects.toThrow("cannot be passed on");
  await expect(gatewayFor(remote, { headers: { "a b": "c" } })).rejects.toThrow("names of headers");
});

it("federates with another of our gateways that starts later", async () => {
  let bankHandler = hangUp;
  const bankAddress = await listen((request, response) => bankHandler(request, response));
  onTestFinished(bankAddress.close);
  const mint = await start(MINT, {
    subgraphs: { bank: { url: bankAddress.url } },
    federation: { pollMs: 50, references: { "Coin.vault": { type: "Vault", key: { no: "vaultNo" } } } },
  });
  const query = "{ coin { name vault { city coin { worth } } } vault { rent coin { name vault { no } } } }";
  const early = await mint.ask(query);
  expect([early.data.coin[0].name, codesOf(early)]).toEqual(["noble", ["SOURCE_UNAVAILABLE"]]);

  const bank = await start(BANK, {
    subgraphs: { mint: { url: mint.url } },
    federation: { references: { "Vault.coin": { type: "Coin", key: { id: "coinId" } } } },
  });
  bankHandler = bank.gateway.handler;
  const data = {
    coin: [
      { name: "noble", vault: { city: "Hull", coin: { worth: "1.00000000000000000001" } } },
      { name: "groat", vault: null },
    ],
    vault: [
      { rent: "5", coin: { name: "groat", vault: null } },
      { rent: "0.1", coin: { name: "noble", vault: { no: 2 } } },
    ],
  };
  expect(await bank.ask(query)).toEqual({ data });
  await expect.poll(() => mint.ask(query), WAIT).toEqual({ data });
});
