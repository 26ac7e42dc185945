import { afterAll, beforeAll, expect, test } from "vitest";
import { seeded } from "../support/random.js";
import { serve, type Served } from "../support/served.js";
import { graphqlQueries } from "./graphql-queries.js";
import { PROLOG, xqueryQueries } from "./xquery-queries.js";

/** Set DIFFERENTIAL_SEED and DIFFERENTIAL_SCALE to search further than the default run does. */
const SEED = Number(process.env.DIFFERENTIAL_SEED ?? 1);
const SCALE = Number(process.env.DIFFERENTIAL_SCALE ?? 1);
const TIMEOUT = 120_000 * SCALE;

type Setup = Parameters<typeof serve>;

/** The tests that every setup must pass alike. The first is the reference, with pushdown off. */
export function testAgreement(setups: () => Promise<Record<string, Setup>>, queries: number) {
  const served = new Map<string, Served>();
  const reference = () => [...served.values()][0]!;
  beforeAll(async () => {
    for (const [name, setup] of Object.entries(await setups())) served.set(name, await serve(...setup));
  });
  afterAll(() => Promise.all([...served.values()].map((each) => each.close())));

  async function expectAgreement<T>(query: string, ask: (served: Served) => Promise<T>): Promise<T> {
    const [expected, ...others] = await Promise.all([...served.values()].map(ask));
    others.forEach((got, index) =>
      expect.soft(got, `${[...served.keys()][index + 1]}: ${query}`).toEqual(expected),
    );
    return expected!;
  }

  test("generated GraphQL queries agree", { timeout: TIMEOUT }, async () => {
    const generator = graphqlQueries(reference().schema, seeded(SEED));
    let withRows = 0;
    for (let count = 0; count < queries * SCALE; count++) {
      const query = generator.operation();
      const response = await expectAgreement(query, (each) => each.graphql(query));
      expect.soft(response.errors, query).toBeUndefined();
      if (JSON.stringify(response).includes("[{")) withRows++;
    }
    expect(withRows).toBeGreaterThan((queries * SCALE) / 5);
  });

  test("generated XQuery queries agree", { timeout: TIMEOUT }, async () => {
    const generate = xqueryQueries(seeded(SEED), { cast: false });
    for (let count = 0; count < queries * SCALE; count++) {
      const query = generate();
      const xml = await expectAgreement(query, (each) => each.xquery(PROLOG + query).catch(String));
      expect.soft(xml, query).toMatch(/^<all/);
    }
  });

  test("the pages of a connection, joined, are the list", { timeout: TIMEOUT }, async () => {
    const random = seeded(SEED);
    const generator = graphqlQueries(reference().schema, random);
    for (let count = 0; count < (queries * SCALE) / 10; count++) {
      const { name, args, leaves } = generator.list();
      const whole = await reference().graphql(
        `{ list: ${name}${args.length > 0 ? `(${args})` : ""} { ${leaves} } }`,
      );
      const [size, cursor, more, edge] = random.pick([
        ["first", "after", "hasNextPage", "endCursor"],
        ["last", "before", "hasPreviousPage", "startCursor"],
      ]);
      const query = `query($at: String) { page: ${name}Connection(${[...args, `${size}: ${3 + random.below(9)}`, `${cursor}: $at`]}) {
        nodes { ${leaves} } pageInfo { more: ${more} at: ${edge} } } }`;
      let joined: unknown[] = [];
      for (let info = { more: true, at: undefined }, pages = 0; info.more && pages < 100; pages++) {
        const { at } = info;
        const { data, errors } = await expectAgreement(query, (each) => each.graphql(query, { at }));
        expect(errors, query).toBeUndefined();
        joined = size === "first" ? [...joined, ...data.page.nodes] : [...data.page.nodes, ...joined];
        info = data.page.pageInfo;
      }
      expect.soft(joined, query).toEqual(whole.data.list);
    }
  });
}
