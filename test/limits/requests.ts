export interface Sent {
  readonly path: string;
  readonly type: string;
  readonly body: string;
}

export function graphql(query: string, variables?: object): Sent {
  return { path: "/graphql", type: "application/json", body: JSON.stringify({ query, variables }) };
}

export function soap(operation: string, content = ""): Sent {
  const body = `<e:Envelope xmlns:e="http://schemas.xmlsoap.org/soap/envelope/"><e:Body>
    <${operation} xmlns="urn:forest">${content}</${operation}></e:Body></e:Envelope>`;
  return { path: "/forest/Forest.ws", type: "text/xml", body };
}

export function send(url: string, { path, type, body }: Sent, signal?: AbortSignal) {
  return fetch(url + path, {
    method: "POST",
    headers: { "content-type": type },
    body,
    signal: signal ?? null,
  });
}

export const range = (count: number) => Array.from({ length: count }, (_, index) => index + 1);
export const times = (count: number, write: (n: number) => string) => range(count).map(write).join(" ");
export const nest = (count: number, open: string, middle: string, close: string) =>
  open.repeat(count) + middle + close.repeat(count);

const WHERE = "query($w: TreeFilter) { tree(where: $w) { id } }";
const TEST = "<field>TREE/ID</field><operator>=</operator><value>1</value>";
const anyOf = (count: number) => ({ or: range(count).map((eq) => ({ id: { eq } })) });
const soapFilter = (condition: string) =>
  soap("getTreesWithFilter", `<filter><filters><appliesTo>TREE</appliesTo>${condition}</filters></filter>`);
const withJson = (query: string, variables: string): Sent => ({
  ...graphql(""),
  body: `{"query": ${JSON.stringify(query)}, "variables": ${variables}}`,
});

/** What is sent, and what the refusal names, with the default limits of a 512 MB heap. */
export const EXCESSES: readonly (readonly [name: string, named: string, request: () => Sent])[] = [
  [
    "a large body",
    "maxBodyBytes",
    () =>
      graphql(`
        {
          tree {
            id
          }
        }
        ${" ".repeat(20_000_000)}
      `),
  ],
  ["many tokens", "maxTokens", () => graphql(`{ ${"a ".repeat(2_000_000)} }`)],
  [
    "many comments",
    "maxTokens",
    () =>
      graphql(`
        ${"#\n".repeat(1_500_000)}
        {
          tree {
            id
          }
        }
      `),
  ],
  [
    "deep fields",
    "maxDepth",
    () => graphql(`{ tree { ${nest(20, "getLeaves { getTree {", "id", "} }")} } }`),
  ],
  ["fields deeper than the stack", "maxDepth", () => graphql(nest(40_000, "{ a ", "", "}"))],
  [
    "depth through fragments",
    "maxDepth",
    () =>
      graphql(`
        {
          tree {
            ...F1
          }
        }
        ${times(20, (n) => `fragment F${n} on Tree { getLeaves { getTree { id ...F${n + 1} } } }`)}
      `),
  ],
  [
    "fragments that double",
    "maxFields",
    () =>
      graphql(`
        {
          tree {
            ...F1
          }
        }
        ${times(40, (n) => `fragment F${n} on Tree { ...F${n + 1} ...F${n + 1} }`)}
        fragment F41 on Tree {
          id
        }
      `),
  ],
  [
    "fragments that all spread each other",
    "maxFields",
    () =>
      graphql(`
        {
          __schema {
            ...F1
          }
        }
        ${times(30, (n) => `fragment F${n} on __Schema { ${times(30, (m) => `...F${m}`)} }`)}
      `),
  ],
  [
    "many fragments side by side",
    "maxFields",
    () =>
      graphql(
        `{ tree { ${times(5_000, (n) => `...F${n}`)} } } ${times(5_000, (n) => `fragment F${n} on Tree { a${n} }`)}`,
      ),
  ],
  ["one field repeated", "maxFields", () => graphql(`{ tree { ${"id ".repeat(15_000)} } }`)],
  [
    "one field with arguments repeated",
    "maxFields",
    () => graphql(`{ ${`tree(where: { id: { in: [${range(100).join()}] } }) { id } `.repeat(300)} }`),
  ],
  ["many aliases", "maxAliases", () => graphql(`{ ${times(5_000, (n) => `a${n}: tree { id }`)} }`)],
  [
    "many copies of the schema",
    "Introspection",
    () => graphql(`{ ${times(500, (n) => `a${n}: __schema { types { name } }`)} }`),
  ],
  [
    "a deep where",
    "maxFilterDepth",
    () => graphql(`{ tree(where: ${nest(500, "{ not: ", "{}", "}")}) { id } }`),
  ],
  [
    "a deep where in a variable",
    "maxFilterDepth",
    () => withJson(WHERE, `{"w": ${nest(100_000, '{"not":', "{}", "}")}}`),
  ],
  [
    "a deep FilterXQuery",
    "maxFilterDepth",
    () =>
      graphql(
        `{ tree(filter: { filters: [{ appliesTo: "TREE", not: ${nest(500, "{ not: ", "{}", "}")} }] }) { id } }`,
      ),
  ],
  ["a deep FilterXQuery by SOAP", "maxFilterDepth", () => soapFilter(nest(150, "<not>", TEST, "</not>"))],
  ["a wide where", "maxConditions", () => graphql(WHERE, { w: anyOf(20_000) })],
  ["a wide FilterXQuery by SOAP", "maxConditions", () => soapFilter(`<or>${TEST}</or>`.repeat(5_000))],
  [
    "a where repeated under many root fields",
    "maxConditions",
    () =>
      graphql(`query($w: TreeFilter) { ${times(100, (n) => `a${n}: tree(where: $w) { id }`)} }`, {
        w: anyOf(900),
      }),
  ],
  ["a long in", "maxListLength", () => graphql(WHERE, { w: { id: { in: range(500_000) } } })],
  [
    "many representations",
    "maxListLength",
    () =>
      graphql("query($r: [_Any!]!) { _entities(representations: $r) { __typename } }", {
        r: range(130_000).map((id) => ({ __typename: "Tree", id })),
      }),
  ],
  ["a long list by SOAP", "maxListLength", () => soap("getTrees", "<a/>".repeat(150_000))],
  ["many elements by SOAP", "maxNodes", () => soap("getTrees", "<a/>".repeat(1_400_000))],
  [
    "a list used many times",
    "maxInputValues",
    () =>
      graphql(
        `query($ids: [Int!]) { ${times(500, (n) => `a${n}: tree(where: { id: { in: $ids } }) { id }`)} }`,
        { ids: range(100_000) },
      ),
  ],
  ["a large read", "maxSequenceLength", () => graphql("{ leaf { id } }")],
  ["many reads", "maxRows", () => graphql(`{ ${times(50, (n) => `a${n}: leaf(limit: 100000) { id }`)} }`)],
  ["a read of long texts", "memory", () => graphql("{ note { body } }")],
  [
    "cyclic navigation",
    "maxRows",
    () => graphql(`{ tree(limit: 1) { ${nest(5, "getLeaves { getTree {", "id", "} }")} } }`),
  ],
  [
    "cyclic navigation from an entity",
    "maxRows",
    () =>
      graphql(`{ _entities(representations: [{ __typename: "Tree", id: 1 }]) { ... on Tree {
      ${nest(3, "getLeaves { getTree {", "id", "} }")} } } }`),
  ],
  [
    "a long alias on many records",
    "maxResponseBytes",
    () => graphql(`{ leaf(limit: 1000) { ${"a".repeat(1_000_000)}: __typename } }`),
  ],
  [
    "a pattern that backtracks",
    "too costly",
    () => graphql(WHERE, { w: { name: { matches: "^(a*)*\\1$" } } }),
  ],
];
