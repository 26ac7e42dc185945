import { graphql } from "graphql";
import { describe, expect, test, vi } from "vitest";
import { writeDataspace } from "../support/dataspace.js";
import { LIBRARY } from "./library.js";
import { serveBothWays } from "./serve.js";

const { data, refusal, dataspace, gateway } = await serveBothWays(writeDataspace(LIBRARY));

describe("look-ahead", () => {
  test("aliases, fragments and merged fields", async () => {
    const reply = await data(`{
      readerByKey(id: 1) { ...A __typename __proto__: name
        loans { first: loan(limit: 1) { title } last: loan(offset: 2) { ... on ReaderLoansLoan { title } } } }
      readerByKey(id: 1) { tag(limit: 1) }
      nobody: readerByKey(id: 9) { id }
    }
    fragment A on Reader { loans { first: loan(limit: 1) { fine } } getBranch { __typename } }`);
    expect(reply).toEqual({
      readerByKey: {
        __typename: "Reader",
        ["__proto__"]: "Ada",
        loans: { first: [{ title: "Emma", fine: "1500.5" }], last: [{ title: "Ulysses" }] },
        getBranch: { __typename: "Branch" },
        tag: ["new"],
      },
      nobody: null,
    });
  });

  test("fragments that multiply are refused", async () => {
    const fragments = Array.from(
      { length: 20 },
      (_, n) =>
        `fragment F${n} on Reader { getBranch { a: getReaders { ...F${n + 1} } b: getReaders { ...F${n + 1} } } }`,
    );
    const query = `{ reader { ...F0 } } ${fragments.join("\n")} fragment F20 on Reader { id }`;
    expect(await refusal(query)).toMatch(/^LIMIT_EXCEEDED/);
  });

  test("the schema also runs without the gateway's context", async () => {
    const result = await graphql({ schema: gateway.schema, source: "{ readerByKey(id: 2) { name } }" });
    expect(result).toEqual({ data: { readerByKey: { name: "bo" } } });
  });
});

describe("planning once", () => {
  test("new values reuse the plan, and values that shape it do not", async () => {
    const plan = vi.spyOn(dataspace.engine, "plan");
    const query = `query ($ids: [Int!], $sort: SortDirection, $named: Boolean!, $homeless: Boolean) {
      reader(where: {id: {in: $ids}, home: {isNull: $homeless}}, orderBy: [{id: $sort}]) { id name @include(if: $named) } }`;
    const ask = async (variables: object) =>
      (await data(query, { sort: "ASC", named: false, ...variables })).reader;
    expect(await ask({ ids: [1, 2] })).toEqual([{ id: 1 }, { id: 2 }]);
    expect(await ask({ ids: [3] })).toEqual([{ id: 3 }]);
    expect(await ask({ ids: [] })).toEqual([]);
    expect(plan).toHaveBeenCalledTimes(1);
    expect(await ask({ ids: [1, 2], sort: "DESC" })).toEqual([{ id: 2 }, { id: 1 }]);
    expect(await ask({ ids: [2], named: true })).toEqual([{ id: 2, name: "bo" }]);
    expect(await ask({ ids: [2, 3], homeless: true })).toEqual([{ id: 3 }]);
    expect(await ask({ ids: [2, 3], homeless: false })).toEqual([{ id: 2 }]);
    expect(await ask({ ids: [4, 1] })).toEqual([{ id: 1 }, { id: 4 }]);
    expect(plan).toHaveBeenCalledTimes(5);
    plan.mockRestore();
  });

  test("a FilterXQuery is planned once for all its values", async () => {
    const plan = vi.spyOn(dataspace.engine, "plan");
    const ask = async (operator: string, value: string) => {
      const f = { filters: [{ appliesTo: "READER", field: "READER/ID", operator, value }] };
      return (await data("query ($f: FilterXQuery) { reader(filter: $f) { id } }", { f })).reader;
    };
    expect(await ask("=", "1")).toEqual([{ id: 1 }]);
    expect(await ask("=", "3")).toEqual([{ id: 3 }]);
    expect(plan).toHaveBeenCalledTimes(1);
    expect(await ask(">", "3")).toEqual([{ id: 4 }]);
    plan.mockRestore();
  });

  test("values are checked on a reused plan too", async () => {
    const query = "query ($n: Int) { reader(limit: $n) { id } }";
    expect(await data(query, { n: 1 })).toEqual({ reader: [{ id: 1 }] });
    expect(await refusal(query, { n: -1 })).toMatch(/^BAD_USER_INPUT: reader\(limit\)/);
  });
});

describe("connections", () => {
  const PAGE = `query ($first: Int, $after: String, $last: Int, $before: String) {
    readerConnection(orderBy: [{branchId: ASC}], first: $first, after: $after, last: $last, before: $before) {
      totalCount nodes { id } edges { cursor node { name } }
      pageInfo { hasNextPage hasPreviousPage startCursor endCursor } } }`;
  const page = async (variables: object) => (await data(PAGE, variables)).readerConnection;

  test("page forwards and backwards over missing and repeated sort values", async () => {
    const first = await page({ first: 2 });
    expect(first).toMatchObject({
      totalCount: 4,
      nodes: [{ id: 3 }, { id: 1 }],
      edges: [
        { cursor: first.pageInfo.startCursor },
        { cursor: first.pageInfo.endCursor, node: { name: "Ada" } },
      ],
      pageInfo: { hasNextPage: true, hasPreviousPage: false },
    });
    const second = await page({ first: 2, after: first.pageInfo.endCursor });
    expect(second).toMatchObject({ nodes: [{ id: 4 }, { id: 2 }], pageInfo: { hasNextPage: false } });
    const back = await page({ last: 1, before: second.pageInfo.startCursor });
    expect(back).toMatchObject({ nodes: [{ id: 1 }], pageInfo: { hasPreviousPage: true } });
  });

  test("are per parent", async () => {
    const { branch } = await data(
      "{ branch { getReadersConnection(first: 1) { totalCount nodes { id } pageInfo { hasNextPage } } } }",
    );
    expect(branch.map((each: { getReadersConnection: object }) => each.getReadersConnection)).toEqual([
      { totalCount: 2, nodes: [{ id: 1 }], pageInfo: { hasNextPage: true } },
      { totalCount: 1, nodes: [{ id: 2 }], pageInfo: { hasNextPage: false } },
      { totalCount: 0, nodes: [], pageInfo: { hasNextPage: false } },
    ]);
  });

  test("may select no data at all", async () => {
    expect(await data("{ readerConnection { __typename } }")).toEqual({
      readerConnection: { __typename: "ReaderConnection" },
    });
  });

  test.each(['after: "nonsense"', "first: -1"])("refuse %s", async (criteria) => {
    expect(await refusal(`{ readerConnection(${criteria}) { nodes { id } } }`)).toMatch(/^BAD_USER_INPUT/);
  });
});

describe("aggregates", () => {
  test("are exact, and leave out missing values", async () => {
    expect(
      await data(
        "{ readerAggregate { count sum { id points } avg { id points } min { joined lang } max { name } } }",
      ),
    ).toEqual({
      readerAggregate: {
        count: 4,
        sum: { id: "10", points: "18014398509481985" },
        avg: { id: "2.5", points: "9007199254740992.5" },
        min: { joined: "2007-01-31", lang: "en_US" },
        max: { name: "bo" },
      },
    });
  });

  test("of nothing count 0 and are otherwise null", async () => {
    expect(
      await data(
        "{ branch(offset: 2) { getReadersAggregate { count sum { id } groups(by: id) { count } } } }",
      ),
    ).toEqual({
      branch: [{ getReadersAggregate: { count: 0, sum: { id: null }, groups: [] } }],
    });
  });

  test("groups come in the order of their keys", async () => {
    const query = `query ($by: [ReaderField!]!) {
      readerAggregate(where: {id: {gt: 1}}) { groups(by: $by) { key { lang } count max { id } } } }`;
    expect((await data(query, { by: ["lang"] })).readerAggregate.groups).toEqual([
      { key: { lang: null }, count: 1, max: { id: 3 } },
      { key: { lang: "fr" }, count: 2, max: { id: 4 } },
    ]);
    expect(await refusal(query, { by: ["name"] })).toMatch(/^BAD_USER_INPUT: .*lang/);
  });
});
