import { cpSync, readFileSync } from "node:fs";
import { ApolloGateway } from "@apollo/gateway";
import { createGatewayRuntime } from "@graphql-hive/gateway-runtime";
import { getOperationAST, parse, type GraphQLInputObjectType } from "graphql";
import { afterAll, beforeAll, describe, expect, it, vi } from "vitest";
import { reviewsSubgraph } from "../../dataspaces/reviews/subgraph.js";
import { leaf, record } from "../dataspace/harbour.js";
import { declare, service } from "../graphql/library.js";
import { writeDataspace } from "../support/dataspace.js";
import { serve, type Served } from "../support/served.js";
import { codesOf, composeBothWays, listen } from "./subgraphs.js";

type Ask = (query: string) => Promise<unknown>;

/** A view that declares no key. */
const CONTACT = service(
  "Contact",
  "Contact",
  record("Contact", leaf("No", "int") + leaf("Surname")),
  `declare namespace c = "ld:crm/CUSTOMER";\n${declare(
    "read",
    "t:contacts() as element(t:Contact)*",
    "for $c in c:CUSTOMER() return <t:Contact><No>{data($c/CUSTOMER_ID)}</No><Surname>{data($c/LAST_NAME)}</Surname></t:Contact>",
  )}`,
);

let retail: Served;
const gateways = new Map<string, Ask>();
const cleanUps: (() => unknown)[] = [];

beforeAll(async () => {
  vi.stubEnv("APOLLO_TELEMETRY_DISABLED", "true");
  const reviews = await listen(reviewsSubgraph());
  cleanUps.push(reviews.close);
  vi.stubEnv("REVIEWS_URL", reviews.url);
  const directory = writeDataspace(CONTACT);
  cpSync("dataspaces/retail", directory, { recursive: true });
  retail = await serve(directory, { config: "dataspaces/reviews/gateway.yaml" });
  cleanUps.push(retail.close);
  const supergraphs = composeBothWays({
    retail: {
      url: `${retail.url}/graphql`,
      sdl: (await retail.graphql("{ _service { sdl } }")).data._service.sdl,
    },
    reviews: { url: reviews.url, sdl: readFileSync("dataspaces/reviews/reviews.graphql", "utf8") },
  });
  gateways
    .set("ours", retail.graphql)
    .set("Apollo's", await apollo(supergraphs.apollo))
    .set("Hive's", hive(supergraphs.guild));
});

afterAll(async () => {
  for (const cleanUp of cleanUps.reverse()) await cleanUp();
});

/** Apollo's gateway has no server of its own, so it is called as one would call it. */
async function apollo(supergraphSdl: string): Promise<Ask> {
  const gateway = new ApolloGateway({ supergraphSdl });
  const { schema } = await gateway.load();
  cleanUps.push(() => gateway.stop());
  return (query) => {
    const document = parse(query);
    const operation = getOperationAST(document);
    const request = { query, variables: {} };
    return gateway.executor({
      schema,
      document,
      operation,
      request,
      source: query,
      queryHash: query,
      context: {},
    } as never);
  };
}

function hive(supergraph: string): Ask {
  const runtime = createGatewayRuntime({ supergraph, logging: false, maskedErrors: false });
  cleanUps.push(() => runtime[Symbol.asyncDispose]());
  return async (query) => {
    const init = {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify({ query }),
    };
    return (await runtime.fetch("http://127.0.0.1/graphql", init)).json();
  };
}

/** The values are those of the rows in `data/*.sql`, and of the example's reviews. */
const CASES = {
  "from our entity to theirs": [
    "{ productByKey(productId: 1) { name listPrice averageStars reviews { stars } } }",
    {
      productByKey: {
        name: "Two-person tent",
        listPrice: "329",
        averageStars: 4.5,
        reviews: [{ stars: 5 }, { stars: 4 }],
      },
    },
  ],
  "from theirs to ours and back": [
    "{ productByKey(productId: 1) { reviews { author { last: lastName reviews { body } } } } }",
    {
      productByKey: {
        reviews: [
          { author: { last: "Thackeray", reviews: [{ body: "Dry all night." }] } },
          { author: { last: "Whitlock", reviews: [{ body: "Snug for two." }] } },
        ],
      },
    },
  ],
  "with @requires on our fields": [
    "{ customer(limit: 2) { signature } }",
    { customer: [{ signature: "Farid L." }, { signature: "Keiko W." }] },
  ],
  "with @requires on an entity that they found": [
    "{ productByKey(productId: 1) { reviews { author { signature } } } }",
    {
      productByKey: { reviews: [{ author: { signature: "Mei T." } }, { author: { signature: "Keiko W." } }] },
    },
  ],
  "on a composite key, both ways": [
    `{ reviews { purchase { quantity getCustomerOrder { customerId } } }
       orderLineByKey(orderId: 1001, lineNo: 1) { review { stars } } }`,
    {
      reviews: [
        { purchase: null },
        { purchase: null },
        { purchase: { quantity: 1, getCustomerOrder: { customerId: 137 } } },
      ],
      orderLineByKey: { review: { stars: 3 } },
    },
  ],
  "below a connection, with fragments": [
    "{ customerConnection(first: 1) { totalCount nodes { ...F } } } fragment F on Customer { __typename signature }",
    { customerConnection: { totalCount: 200, nodes: [{ __typename: "Customer", signature: "Farid L." }] } },
  ],
} as const;

describe.each(["ours", "Apollo's", "Hive's"])("a join through a gateway (%s)", (gateway) => {
  it.each(Object.entries(CASES))("%s", async (_, [query, data]) => {
    expect(await gateways.get(gateway)!(query)).toEqual({ data });
  });
});

describe("_entities", () => {
  const entities = (fields: string, keys: object[]) =>
    retail.explain(`query ($keys: [_Any!]!) { _entities(representations: $keys) { ${fields} } }`, { keys });
  const ids = Array.from({ length: 1_000 }, (_, index) => 1_000 - index);

  it("takes 1 statement, of the selected columns, for 1,000 representations", async () => {
    const { data, statements } = await entities(
      "... on Customer { customerId }",
      ids.map((customerId) => ({ __typename: "Customer", customerId })),
    );
    expect(data._entities).toEqual(ids.map((customerId) => (customerId <= 200 ? { customerId } : null)));
    expect(statements.map(({ sql }) => sql)).toEqual([expect.not.stringContaining("LAST_NAME")]);
  });

  it("finds the records of a view", async () => {
    const keys = [7, 999, 2].map((customerId) => ({ __typename: "CustomerProfile", customerId }));
    const { data, statements } = await entities("... on CustomerProfile { fullName }", keys);
    expect(data._entities).toEqual([{ fullName: "Mei Thackeray" }, null, { fullName: "Keiko Whitlock" }]);
    expect(statements).toHaveLength(1);
  });

  it("finds records by an inferred key", async () => {
    const { data, statements } = await entities(
      "... on Contact { surname }",
      [7, 999, 2].map((no) => ({ __typename: "Contact", no })),
    );
    expect(data._entities).toEqual([{ surname: "Thackeray" }, null, { surname: "Whitlock" }]);
    expect(statements).toHaveLength(1);
  });

  it("takes 1 statement for each type, also with a composite key", async () => {
    const keys = ids.flatMap((id) => [
      { __typename: "OrderLine", orderId: 1_000 + id, lineNo: 1 },
      { __typename: "Product", productId: id },
    ]);
    const { data, statements } = await entities(
      "... on OrderLine { productId } ... on Product { name }",
      keys,
    );
    expect(data._entities.slice(-2)).toEqual([{ productId: 21 }, { name: "Two-person tent" }]);
    expect(statements).toHaveLength(2);
  });
});

describe("our gateway", () => {
  it("keeps an idle connection for longer than a load balancer's 60 s", async () => {
    const { headers } = await fetch(`${retail.url}/readyz`);
    expect(Number(/timeout=(\d+)/.exec(headers.get("keep-alive")!)![1])).toBeGreaterThan(60);
  });

  it("sends the same SQL for a join whatever the number of entities", async () => {
    const { data, statements } = await retail.explain("{ reviews { author { lastName } product { name } } }");
    expect([data.reviews.length, statements.length]).toEqual([3, 2]);
  });

  it("hides an inaccessible field from every type, input and variable", async () => {
    const holders = Object.values(retail.schema.getTypeMap()).filter(
      (type) =>
        /^Customer(?!Profile)/.test(type.name) &&
        "getFields" in type &&
        "ssn" in (type as GraphQLInputObjectType).getFields(),
    );
    expect(holders.map(({ name }) => name)).toEqual([]);
    expect(codesOf(await retail.graphql("{ customer { ssn } }"))).toEqual(["GRAPHQL_VALIDATION_FAILED"]);
    const update =
      "mutation ($set: CustomerSetInput) { updateCustomer(changes: [{ key: { customerId: 1 }, set: $set }]) }";
    expect(codesOf(await retail.graphql(update, { set: { ssn: "1" } }))).toEqual(["BAD_USER_INPUT"]);
  });

  it("runs mutations in order across subgraphs, and reads what they wrote", async () => {
    const review = (alias: string) =>
      `${alias}: addReview(customerId: 9, productId: 3, stars: 1, body: "") { product { listPrice } }`;
    const result = await retail.graphql(`mutation { ${review("before")}
      updateProduct(changes: [{ key: { productId: 3 }, set: { listPrice: 12.5 } }]) ${review("after")} }`);
    expect(result).toEqual({
      data: {
        before: { product: { listPrice: "89.95" } },
        updateProduct: 1,
        after: { product: { listPrice: "12.5" } },
      },
    });
  });

  it("takes @transaction for its own fields only, and does not offer it to other gateways", async () => {
    const update = (price: number) =>
      `updateProductReturning(changes: [{ key: { productId: 5 }, set: { listPrice: ${price} } }]) { records { listPrice } }`;
    expect(await retail.graphql(`mutation @transaction { ${update(7)} }`)).toEqual({
      data: { updateProductReturning: { records: [{ listPrice: "7" }] } },
    });
    const review = 'addReview(customerId: 9, productId: 5, stars: 1, body: "") { stars }';
    const joined = await retail.graphql(`mutation @transaction { ${update(8)} ${review} }`);
    expect([joined.data, codesOf(joined)]).toEqual([undefined, ["BAD_USER_INPUT"]]);
    const { data } = await retail.graphql("{ productByKey(productId: 5) { listPrice } _service { sdl } }");
    expect(data.productByKey).toEqual({ listPrice: "7" });
    expect(data._service.sdl).not.toContain("@transaction");
  });

  it("keeps the code of a local error", async () => {
    const mutation =
      'updateProduct(changes: [{ key: { productId: 4 }, set: { name: "a" }, expect: { name: "b" } }])';
    const alone = await retail.graphql(`mutation { ${mutation} }`);
    const joined = await retail.graphql(
      `mutation { ${mutation} addReview(customerId: 9, productId: 4, stars: 1, body: "") { stars } }`,
    );
    expect(joined.data).toEqual({ updateProduct: null, addReview: { stars: 1 } });
    expect(joined.errors).toMatchObject([
      { message: alone.errors[0].message, extensions: { code: codesOf(alone)[0] } },
    ]);
  });
});
