import type { Random } from "../../support/random.js";
import { expressions, type Readable } from "./expressions.js";
import {
  EMPTY_SCOPE,
  extend,
  xsdType,
  type Child,
  type Kind,
  type Leaf,
  type Records,
  type Scope,
  type Shape,
} from "./scope.js";
import { draws } from "./statements.js";
import type { View } from "./write-service.js";

const KINDS: readonly Kind[] = [
  ...(["string", "string", "string", "integer", "integer", "integer", "decimal", "decimal"] as const),
  ...(["owner", "deal", "date", "dateTime", "double", "boolean"] as const),
];

/** Each view may call the earlier ones of its family. More layers would make pushdown off too slow. */
const FAMILY = 3;

function randomShape(random: Random): Shape {
  let names = 0;
  const leaf = (kind: Kind): Leaf => ({ name: `${random.chance(0.1) ? "@" : ""}F${++names}`, kind });
  const child = (depth: number): Child => {
    const many = random.chance(0.7);
    const wrapper = many && random.chance(0.3) ? { wrapper: `All${++names}` } : {};
    return { name: `${many ? "Many" : "One"}${++names}`, many, ...wrapper, shape: shape(depth) };
  };
  const shape = (depth: number): Shape => ({
    leaves: [
      leaf(random.pick(["owner", "deal"])),
      ...random.times(1, 2 + depth, () => leaf(random.pick(KINDS))),
    ],
    repeated: depth > 0 && random.chance(0.15) ? [{ name: `Each${++names}`, kind: random.pick(KINDS) }] : [],
    children: random.times(0, depth, () => child(random.below(depth))),
  });
  return shape(2);
}

/** The body of a read function, in the forms that the old product's query mapper wrote and its manuals teach. */
function randomBody(
  random: Random,
  { name, shape, parameter }: Omit<View, "body">,
  views: readonly Readable[],
) {
  const { narrowed, variable, plain, someKind, source, related, lookUp, term, condition, where, orderBy } =
    expressions(random, views);

  function leafElement({ name, kind }: Leaf, scope: Scope): string {
    const after =
      kind === "string" && random.chance(0.1) ? `-{ fn:data(${plain(someKind(scope), scope)}) }` : "";
    const value = `{ fn:data(${term(kind, scope, random.pick([1, 1, 2]))}) }${after}`;
    if (random.chance(0.12))
      return `{ if (${condition(scope, 1)}) then <${name}>${value}</${name}> else () }`;
    return `<${name}${random.chance(0.6) ? "?" : ""}>${value}</${name}>`;
  }

  function childElements({ name, shape, many, wrapper }: Child, scope: Scope): string {
    if (!many && random.chance(0.4)) return record(name, shape, scope, random.chance(0.5));
    const records = many ? related(scope) : lookUp(scope);
    const elements = `{\n${flwor(records, scope, many, (inner) => record(name, shape, inner))}\n}`;
    return wrapper ? `<${wrapper}>${elements}</${wrapper}>` : elements;
  }

  function record(
    name: string,
    { leaves, repeated = [], children }: Shape,
    scope: Scope,
    optional = false,
  ): string {
    const attributes = leaves.flatMap(({ name, kind }) =>
      name.startsWith("@") ? ` ${name.slice(1)}?="{ ${term(kind, scope, 1)} }"` : [],
    );
    const content = [
      ...leaves.flatMap((leaf) => (leaf.name.startsWith("@") ? [] : leafElement(leaf, scope))),
      ...repeated.map(
        (leaf) =>
          `{ ${flwor(related(scope), scope, true, (inner) => `<${leaf.name}?>{ fn:data(${plain(leaf.kind, inner)}) }</${leaf.name}>`)} }`,
      ),
      ...children.map((child) => childElements(child, scope)),
    ];
    return `<${name}${optional ? "?" : ""}${attributes.join("")}>\n${content.join("\n")}\n</${name}>`;
  }

  function letClause(scope: Scope): { text: string; scope: Scope } {
    const text = variable();
    const bind = (value: string, more: Partial<Scope>) => ({
      text: `let ${text} := ${value}`,
      scope: extend(scope, more),
    });
    const choice = random.below(11);
    if (choice === 0) {
      // The difference is 0 as long as the statement runs once.
      const value = `(${text}/A - ${text}/B + ${plain("integer", scope)})`;
      return bind(random.pick(draws(plain("owner", scope))), { values: [{ text: value, kind: "integer" }] });
    }
    if (choice === 10) {
      // An element that no schema describes holds text, which is cast back.
      const kind = someKind(scope);
      const element = `<Work><Held?>{ fn:data(${term(kind, scope, 1)}) }</Held></Work>`;
      return bind(element, { values: [{ text: `${xsdType(kind)}(${text}/Held)`, kind }] });
    }
    if (choice <= 2) {
      const kind = someKind(scope);
      const clause = bind(`fn:data(${term(kind, scope, 2)})`, { values: [{ text, kind }] });
      return random.chance(0.3)
        ? { ...clause, text: clause.text.replace(":=", "as xs:anyAtomicType? :=") }
        : clause;
    }
    const records = choice <= 6 ? lookUp(scope) : related(scope);
    return bind(records.text, { [choice <= 6 ? "lookUps" : "lists"]: [{ ...records, text }] });
  }

  /** Without `many`, it gives no more results than there are records. */
  function flwor(records: Records, outer: Scope, many: boolean, result: (scope: Scope) => string): string {
    const isRoot = outer.rows.length + outer.lists.length === 0;
    const row = { ...records, text: variable() };
    const position = random.chance(0.12) ? variable() : undefined;
    const clauses = [`for ${row.text}${position ? ` at ${position}` : ""} in ${records.text}`];
    let scope = extend(outer, { rows: [row], values: position ? [{ text: position, kind: "integer" }] : [] });
    const add = (clause: { text: string; scope: Scope }) => {
      clauses.push(clause.text);
      scope = clause.scope;
    };

    if (position && random.chance(0.5))
      clauses.push(`where ${position} gt ${random.below(3)} and ${position} le ${random.below(12)}`);
    if (isRoot && random.chance(0.3)) {
      const [joined, text] = [related(scope), variable()];
      add({ text: `for ${text} in ${joined.text}`, scope: extend(scope, { rows: [{ ...joined, text }] }) });
    }
    random.times(0, isRoot ? 2 : 1, () => add(letClause(scope)));
    add(where(scope, isRoot ? 2 : 1));
    if (random.chance(0.15)) add(letClause(scope));
    if (many && random.chance(0.18)) {
      const members = { ...row, text: variable() };
      const keys = random.times(1, 2, () => ({ text: variable(), kind: someKind(scope) }));
      const by = keys.map(({ text, kind }) => `${term(kind, scope, 1)} as ${text}`);
      add({
        text: `group ${row.text} as ${members.text} by ${by.join(", ")}`,
        scope: extend(outer, { lists: [members], values: keys }),
      });
      if (random.chance(0.3)) add(where(scope, 1));
    }
    if (random.chance(0.25)) clauses.push(orderBy(scope));
    const returned =
      isRoot && random.chance(0.1)
        ? `if (${condition(scope, 1)}) then ${result(scope)} else ${random.chance(0.5) ? "()" : result(scope)}`
        : result(scope);
    const text = `${clauses.filter(Boolean).join("\n")}\nreturn ${returned}`;
    return random.chance(0.1)
      ? `fn:subsequence(${text}, ${1 + random.below(2)}, ${2 + random.below(12)})`
      : text;
  }

  const scope = extend(EMPTY_SCOPE, { values: parameter ? [{ text: "$given", kind: parameter }] : [] });

  /** Groups as standard XQuery has to make them. */
  function groupedByValue(): string {
    const { text, shape: members } = source(scope, 0.5);
    const { name: path, kind } = random.pick(members.leaves);
    const [key, group] = [variable(), variable()];
    const inner = extend(scope, { values: [{ text: key, kind }], lists: [{ text: group, shape: members }] });
    return `for ${key} in fn:distinct-values(${text}/${path})
let ${group} := ${text}[${path} eq ${key}]
return ${record(`v:${name}`, shape, inner)}`;
  }

  /** One record for each match, and one for a row that has none. */
  function outerJoin(): string {
    const rows = source(scope, 0.3);
    const [row, list, match] = [{ ...rows, text: variable() }, variable(), variable()];
    const outer = extend(scope, { rows: [row] });
    const matches = related(outer);
    const inner = extend(outer, { rows: [{ ...matches, text: match }] });
    const [alone, matched] = [outer, inner].map((each) => record(`v:${name}`, shape, each));
    const each = `for ${match} in ${list} return ${matched}`;
    const returned = random.pick([
      `if (fn:empty(${list})) then ${alone} else ${each}`,
      `if (fn:count(${list}) gt 0) then ${each} else ${alone}`,
      `(${each}, if (${list}) then () else ${alone})`,
    ]);
    return `for ${row.text} in ${rows.text}\nlet ${list} := ${matches.text}\nreturn ${returned}`;
  }

  /** Copies the fields of a view that has this shape. */
  function copied({ call, parameter }: Readable): string {
    const row = { text: variable(), shape };
    const filtered = where(extend(scope, { rows: [row] }), 2);
    const fields = [...shape.leaves, ...(shape.repeated ?? []), ...shape.children]
      .map((field) => ("wrapper" in field && field.wrapper) || field.name)
      .filter((path) => !path.startsWith("@"));
    const all = random.pick(["*", `(${fields.toReversed().join(" | ")} | None)`, "(* except None)"]);
    const content = ["@*", ...(random.chance(0.5) ? [all] : fields)].map((path) => `{ ${row.text}/${path} }`);
    return `for ${row.text} in ${call}(${parameter ? plain(parameter, scope) : ""})
${filtered.text} ${random.chance(0.4) ? orderBy(filtered.scope) : ""}
return <v:${name}>${content.join("")}</v:${name}>`;
  }

  const alike = views.find((view) => view.shape === shape);
  const built = () =>
    flwor(narrowed(source(scope, 0.75), scope), scope, true, (inner) => record(`v:${name}`, shape, inner));
  const unusual = () => random.pick([groupedByValue, outerJoin])();
  const branch = () =>
    alike && random.chance(0.7) ? copied(alike) : random.chance(0.2) ? unusual() : built();
  return random.chance(0.2) ? `(${branch()}),\n(${branch()})` : branch();
}

/** Views named `View1` and so on, which give the same records on every run. */
export function generateViews(random: Random, count: number): View[] {
  const views: View[] = [];
  for (let index = 0; index < count; index++) {
    const earlier = views.slice(index - (index % FAMILY)).map((view) => ({
      ...view,
      call: `${view.name}:${view.name}`,
      isSmall: view.body.length < 1200 && !/View\d+:/.test(view.body),
    }));
    const parameter = random.chance(0.2) ? random.pick(["owner", "string", "integer"] as const) : undefined;
    const shape = earlier.length > 0 && random.chance(0.2) ? random.pick(earlier).shape : randomShape(random);
    const heading = { name: `View${index + 1}`, shape, parameter };
    views.push({ ...heading, body: randomBody(random, heading, earlier) });
  }
  return views;
}
