import { afterAll, beforeAll, expect, test } from "vitest";
import { seeded } from "../support/random.js";
import { serve, type Served } from "../support/served.js";
import { writeTestDataspace } from "./data.js";
import { graphqlQueries } from "./graphql-queries.js";
import { drawViews } from "./views/draw-views.js";
import { generateViews } from "./views/generate-views.js";
import { statementService, type Spelling } from "./views/statements.js";
import { namespaceOf, writeService } from "./views/write-service.js";
import { PROLOG, xqueryQueries } from "./xquery-queries.js";

/** Set DIFFERENTIAL_SEED and DIFFERENTIAL_SCALE to search further than the default run does. */
const SEED = Number(process.env.DIFFERENTIAL_SEED ?? 1);
const SCALE = Number(process.env.DIFFERENTIAL_SCALE ?? 1);
const TIMEOUT = 300_000 * SCALE;

type Setup = Parameters<typeof serve>;

/** The root fields of the tables, and of the views in `fixtures`. */
const FIXED_ROOTS = /^(?!_|view\d|draw\d)/;
const QUERIES_FOR_EACH_VIEW = 5;

/** The evaluator's copy of an element also declares the prefixes that were in scope around the original. */
const withoutUnusedPrefixes = (xml: string) => xml.replace(/(<\w+) xmlns:v="[^"]*"/g, "$1");

/**
 * The tests that every setup must pass alike. The first is the reference, with pushdown off. `setups` is given
 * a function that writes the dataspace, for the server that has the source `people`.
 */
export function testAgreement(
  setups: (write: (server: Spelling) => string) => Promise<Record<string, Setup>>,
  { queries, views: viewCount }: { queries: number; views: number },
) {
  const views = generateViews(seeded(SEED), viewCount * SCALE);
  const drawn = drawViews(seeded(SEED), (viewCount * SCALE) / 3);
  const write = (server: Spelling) =>
    writeTestDataspace(Object.assign(statementService(server), ...[...views, ...drawn].map(writeService)));
  const served = new Map<string, Served>();
  const reference = () => [...served.values()][0]!;
  beforeAll(async () => {
    for (const [name, setup] of Object.entries(await setups(write))) served.set(name, await serve(...setup));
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
    const generator = graphqlQueries(reference().schema, seeded(SEED), FIXED_ROOTS);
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

  test("generated views agree", { timeout: TIMEOUT }, async () => {
    const random = seeded(SEED);
    let withRows = 0;
    for (const { name, parameter, body } of views) {
      const whole = `${namespaceOf(name)} <all>{ ${name}:${name}(${parameter === "string" ? '"a"' : parameter ? "3" : ""}) }</all>`;
      const xml = await expectAgreement(`${name} is\n${body}`, (each) =>
        each.xquery(whole).then(withoutUnusedPrefixes, String),
      );
      expect.soft(xml, `${name} is\n${body}`).toMatch(/^<all/);
      if (xml !== "<all/>") withRows++;

      const generator = graphqlQueries(reference().schema, random, new RegExp(`^${name}(?!\\d)`, "i"));
      for (const query of Array.from({ length: QUERIES_FOR_EACH_VIEW }, generator.operation)) {
        const label = `${query}, where ${name} is\n${body}`;
        const response = await expectAgreement(label, (each) => each.graphqlOnce(query));
        expect.soft(response.errors, label).toBeUndefined();
      }
    }
    expect(withRows).toBeGreaterThan(views.length / 2);
  });

  test("what a view takes from a random statement is of one row", { timeout: TIMEOUT }, async () => {
    const random = seeded(SEED);
    for (const { name, body } of drawn) {
      const least = random.below(5);
      const field = `${name.toLowerCase()}(where: { b: { gte: "${least}" } }, orderBy: [{ b: DESC }], limit: ${2 + random.below(12)})`;
      const query = `{ list: ${field} { a b echo { a } } all: ${name.toLowerCase()}Aggregate { sum { a b } groups(by: [a]) { key { a } max { b } } } }`;
      for (const [setup, each] of served) {
        const label = `${setup}: ${query}, where ${name} is\n${body}`;
        const { data, errors } = await each.graphqlOnce(query);
        expect(errors, label).toBeUndefined();
        const numbers = data.list.map(({ a }: { a: string }) => Number(a));
        expect
          .soft(numbers, label)
          .toEqual(numbers.filter((a: number) => a >= least).sort((a: number, b: number) => b - a));
        for (const { a, b, echo } of data.list)
          for (const other of [b, ...echo.map((row: { a: string }) => row.a)])
            expect.soft(other, label).toBe(a);
        expect.soft(data.all.sum.b, label).toBe(data.all.sum.a);
        for (const { key, max } of data.all.groups) expect.soft(max.b, label).toBe(key.a);
      }
    }
  });

  test("the pages of a connection, joined, are the list", { timeout: TIMEOUT }, async () => {
    const random = seeded(SEED);
    const generator = graphqlQueries(reference().schema, random, FIXED_ROOTS);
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
