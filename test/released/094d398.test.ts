// The fixtures are as release 094d398 left them: its demo, what its `import` wrote for library.sql, and what it printed.
// Lists.ds has views for which it gave cursors.
// They must never be regenerated.
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { buildSchema, findBreakingChanges, parse, visit } from "graphql";
import { XmlElement } from "libxml2-wasm";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { describeSchemas } from "../../codegen/generate/describe-schemas.js";
import { publishedWsdl } from "../../codegen/generate/published-wsdl.js";
import { loadSoundModel } from "../../src/dataspace/load/load.js";
import { createGateway, openDataspace } from "../../src/index.js";
import { connect, read } from "../soap/wire.js";
import { postGraphql } from "../support/both-writers.js";
import { ROOT } from "../support/command-line.js";
import { writeDataspace } from "../support/dataspace.js";
import { serve, type Served } from "../support/served.js";

const FIXTURES = join(ROOT, "test/released/fixtures/094d398");
const stored = (path: string) => readFileSync(join(FIXTURES, path), "utf8");

/** Each element of a WSDL as one line: its place, and its attributes. */
function declarationsOf(wsdl: string) {
  const lineOf = (node: XmlElement | null): string =>
    node
      ? `${lineOf(node.parent)}/${node.name}[${node.attrs.map(({ name, value }) => `${name}=${value}`)}]`
      : "";
  return read(wsdl)
    .find("//*")
    .flatMap((node) => (node instanceof XmlElement ? lineOf(node) : []));
}

function keysOf(sdl: string) {
  const keys: string[] = [];
  visit(parse(sdl), {
    ObjectTypeDefinition({ name, directives = [] }) {
      for (const directive of directives.filter(({ name }) => name.value === "key"))
        keys.push(`${name.value} ${sdl.slice(directive.loc!.start, directive.loc!.end)}`);
    },
  });
  return keys;
}

describe.each([
  ["retail", ["api/Customers.ws", "api/Profiles.ws"]],
  ["library", ["Books.ws", "Counts.ws"]],
])("%s", (name, maps) => {
  const loading = () => loadSoundModel(join(FIXTURES, name), {});

  test("has no breaking change in its schema, and keeps its entities' keys", async () => {
    const { sdl, subgraph } = describeSchemas(await loading());
    expect(findBreakingChanges(buildSchema(stored(`printed/${name}.graphql`)), buildSchema(sdl))).toEqual([]);
    const keys = keysOf(stored(`printed/${name}.subgraph.graphql`));
    expect(keys).not.toEqual([]);
    expect(keysOf(subgraph())).toEqual(expect.arrayContaining(keys));
  });

  test.each(maps)("keeps all that the WSDL of %s declared", async (path) => {
    const model = await loading();
    const now = declarationsOf(
      publishedWsdl(
        model,
        model.maps.find((map) => map.path === path)!,
        undefined,
      ),
    );
    const before = declarationsOf(stored(`printed/${path.replace(/^.*\/|\.ws$/g, "")}.wsdl`));
    expect(before.length).toBeGreaterThan(20);
    expect(before.filter((line) => !now.includes(line))).toEqual([]);
    // A client does not know of a new element, so it cannot be required.
    const added = now.filter((line) => !before.includes(line));
    expect(added.filter((line) => /\/sequence\[\]\/element\[(?!.*minOccurs=0)[^[]*$/.test(line))).toEqual([]);
  });
});

describe("the imported dataspace", () => {
  const sources = { db: { embedded: true, init: "library.sql" } };
  let directory: string;
  let library: Served;

  beforeAll(async () => {
    directory = writeDataspace({ "library.sql": stored("library.sql"), "Lists.ds": stored("Lists.ds") });
    cpSync(join(FIXTURES, "library"), directory, { recursive: true });
    library = await serve(directory, { config: { name: "library", sources } });
  });
  afterAll(() => library.close());

  test("goes on from a cursor that the release gave", async () => {
    const query = `{ bookConnection(first: 1, orderBy: [{ price: ASC }], after: "WyJTSi1NSkIiLCI3LjI1IiwiMyJd") {
      edges { node { title getAuthorByAuthorId { name } } } } }`;
    expect((await library.graphql(query)).data.bookConnection.edges).toEqual([
      { node: { title: "Emma", getAuthorByAuthorId: { name: "Jane Austen" } } },
    ]);
  });

  const page = (list: string, paging: string) =>
    library.graphql(`{ page: ${list}Connection(${paging}) { nodes { title } } }`);

  test.each([
    ["a position, where there are keys now", "copied", "WyJhdCIsIjEiXQ"],
    ["the rank of a missing value", "ranked", "WyJQU3FfZmYiLCIxIixudWxsLCI3LjI1IiwiMyJd"],
    ["a key that is now computed in another way", "computed", "WyJhWElqUlUiLCJmYWxzZSIsIjcuMjUiLCIzIl0"],
  ])("goes on from a cursor of the release that holds %s", async (_what, list, cursor) => {
    expect(await page(list, `first: 1, after: "${cursor}"`)).toEqual({
      data: { page: { nodes: [{ title: "Emma" }] } },
    });
    expect(await page(list, `last: 1, before: "${cursor}"`)).toEqual({ data: { page: { nodes: [] } } });
  });

  test("refuses a cursor of another order whose values no record has", async () => {
    const cursor = Buffer.from('["aXIjRU","true","7.25","3"]').toString("base64url");
    const { errors } = await page("computed", `first: 1, after: "${cursor}"`);
    expect(errors[0].extensions.code).toBe("BAD_USER_INPUT");
  });

  test("names an atomic SOAP result as the release did", async () => {
    const client = await connect(`${library.url}/library/Counts.ws?WSDL`);
    expect((await client.call("books_by", "<m:p_author>2</m:p_author>")).all("//~return")).toEqual(["2"]);
  });

  test("accepts a password hash that the release made", async () => {
    const passwordHash = "scrypt:15:8:3:yW9joAZbdm42peKM-at_fw:e0Qmh0-Djk9V_-WbgyxNuuDuRFnGvMhKQMqAh9m5JB4";
    const config = { sources, auth: { users: { ali: { passwordHash } } } };
    const dataspace = await openDataspace(directory, { config, inherit: library.dataspace });
    const gateway = await createGateway(dataspace);
    try {
      const authorization = `Basic ${btoa("ali:open sesame")}`;
      const url = await gateway.listen({ port: 0 });
      expect(await postGraphql(url, { query: "{ booksBy(pAuthor: 1) }" }, { authorization })).toEqual({
        data: { booksBy: "1" },
      });
    } finally {
      await gateway.close();
      await dataspace.close();
    }
  });
});
