import fc from "fast-check";
import type { Expr } from "../../../src/xquery/syntax/ast.js";
import { BINARY_OPERATORS } from "../../../src/xquery/syntax/operators.js";
import { LOCAL_NAMESPACE } from "../../../src/xquery/namespaces.js";

type Any = fc.Arbitrary<unknown>;

const one = fc.constantFrom;
const maybe = (value: Any) => fc.option(value, { nil: undefined, freq: 2 });
const few = (item: Any, minLength = 0) => fc.array(item, { minLength, maxLength: minLength + 2 });
const node = (kinds: string, fields: Record<string, Any> = {}) =>
  fc.record({ kind: one(...kinds.split(" ")), ...fields });

// Keywords make the hardest names, since none is reserved.
const local = one(
  "a",
  "b-c",
  "é.1",
  "for",
  "if",
  "div",
  "return",
  "element",
  "text",
  "order",
  "as",
  "validate",
);
const prefixed = local.map((word) => ({ uri: LOCAL_NAMESPACE, local: word, prefix: "local" }));
const name = fc.oneof(
  prefixed,
  local.map((word) => ({ uri: "", local: word })),
);

const elementTest = fc.oneof(
  node("element", { name: maybe(name), nillable: one(false) }),
  node("element", { name: maybe(name), typeName: name, nillable: fc.boolean() }),
  node("schema-element", { name }),
);
const kindTest = fc.oneof(
  node("node text comment"),
  node("processing-instruction", { target: maybe(local) }),
  node("document-node", { element: maybe(elementTest) }),
  node("attribute", { name: maybe(name), typeName: maybe(name) }),
  node("schema-attribute", { name }),
  elementTest,
);
const type = fc.oneof(
  fc.record({ item: node("empty"), occurrence: one("?") }),
  fc.record({
    item: fc.oneof(kindTest, node("item"), node("atomic changed-element", { name })),
    occurrence: one("", "?", "*", "+"),
  }),
);
const test = fc.oneof(
  node("name", { name }),
  node("wildcard", { local: maybe(local) }),
  node("wildcard", { uri: one(LOCAL_NAMESPACE), prefix: one("local") }),
  kindTest,
);
const axis = one("child", "attribute", "parent", "self", "descendant-or-self", "preceding-sibling");
const text = fc.string({ unit: one(..."a \"'&<{}\n\r😀", "(:", "::)"), maxLength: 5 });
const variable = node("variable", { name });

const leaf = fc.oneof(
  node("literal", { type: one("string"), value: text }),
  node("literal", { type: one("integer"), value: fc.nat().map(String) }),
  node("literal", { type: one("decimal"), value: one("1.", ".5", "0.25") }),
  node("literal", { type: one("double"), value: one("1e3", ".5E-2") }),
  node("contextItem root"),
  node("sequence", { items: one([]) }),
  node("step", { axis, test, predicates: one([]) }),
  variable,
);

function above(expr: Any): Any {
  const optional = fc.boolean();
  const binding = { name, type: maybe(type), value: expr };
  const opening = fc.oneof(node("for", { ...binding, position: maybe(name) }), node("let", binding));
  const clause = fc.oneof(
    opening,
    node("where", { condition: expr }),
    node("group", {
      partitions: few(node("partition", { value: variable, name })),
      keys: few(node("groupKey", { value: expr, name: maybe(name) }), 1),
    }),
    node("orderBy", {
      keys: few(node("orderKey", { value: expr, descending: optional, emptyGreatest: optional }), 1),
    }),
  );
  const branch = { name: maybe(name), result: expr };
  const binary = fc
    .tuple(one(...BINARY_OPERATORS), expr, expr)
    .map(([{ head }, left, right]) => ({ ...head, left, right }));
  return fc.oneof(
    { arbitrary: leaf, weight: 4 },
    { arbitrary: binary, weight: 6 },
    { arbitrary: node("path", { left: expr, right: expr }), weight: 3 },
    node("sequence", { items: few(expr, 2) }),
    node("call", { name: prefixed, args: few(expr) }),
    node("step", { axis, test, predicates: few(expr) }),
    node("filter", { base: expr, predicates: few(expr, 1) }),
    node("flwor", { clauses: fc.tuple(opening, few(clause)).map((all) => all.flat()), result: expr }),
    node("quantified", { quantifier: one("some", "every"), ...binding, condition: expr }),
    node("typeswitch", {
      operand: expr,
      cases: fc
        .tuple(few(node("case", { ...branch, type }), 1), node("case", branch))
        .map((all) => all.flat()),
    }),
    node("if", { condition: expr, whenTrue: expr, whenFalse: expr }),
    node("unary", { operator: one("+", "-"), operand: expr }),
    node("instanceOf treat", { operand: expr, type }),
    node("cast castable", { operand: expr, typeName: name, optional }),
    node("validate", { mode: one("lax", "strict"), operand: expr }),
    node("element", {
      name,
      optional,
      declaredNamespaces: one(new Map()),
      attributes: few(node("attribute", { name, optional, content: few(expr) })),
      content: few(expr),
    }),
    node("attribute", { name, optional: one(false), content: fc.array(variable, { maxLength: 1 }) }),
    node("computedElement computedAttribute", { name: expr, content: expr }),
    node("document text comment", { content: expr }),
    node("processingInstruction", { target: expr, content: expr }),
  );
}

/** Expressions of every kind, without positions. */
export const trees = above(above(above(leaf))) as fc.Arbitrary<Expr>;
