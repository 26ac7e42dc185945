import type { QName } from "../../xml/qname.js";
import { findBuiltin } from "../../xquery/functions/registry.js";
import { resolveFunction, type Library, type LinkedModule } from "../../xquery/library.js";
import { FN_NAMESPACE } from "../../xquery/namespaces.js";
import type { Call, Expr, SequenceType } from "../../xquery/syntax/ast.js";
import { XS_NAMESPACE } from "../../xsd/schema.js";
import type { NodeName, Value } from "../algebra/nodes.js";
import { everyLeaf } from "../algebra/values.js";

/**
 * The names of the elements and attributes that something can give, or undefined for any. Knowing that `f()` gives
 * only `B` lets the path `<R><A/>{ f() }</R>/A` skip the call.
 */
type Names = readonly NodeName[] | undefined;

export function possibleNames(leaf: Value): Names {
  switch (leaf.kind) {
    case "scalar":
    case "textNode":
      return [];
    case "row":
      return [{ kind: "element", name: leaf.table.element.name }];
    case "element":
    case "attribute":
      return [{ kind: leaf.kind, name: leaf.name }];
    case "members":
      return "name" in leaf.member ? [leaf.member] : undefined;
    case "replaced":
      return possibleNames(leaf.parent);
    case "restricted":
      return possibleNames(leaf.value);
    case "once":
      return namesOfValue(leaf.value);
    case "converted":
      return namesOfType(leaf.sequenceType) ?? possibleNames(leaf.value);
    case "call":
    case "expression":
      return leaf.names;
    default:
      return undefined;
  }
}

export function namesOfValue(value: Value): Names {
  const all: Names[] = [];
  everyLeaf(value, (leaf) => all.push(possibleNames(leaf)) > 0);
  return unionOf(all);
}

function unionOf(all: readonly Names[]): Names {
  return all.includes(undefined) ? undefined : all.flatMap((names) => names ?? []);
}

export function namesOfType(type: SequenceType | undefined): Names {
  const item = type?.item;
  if (item?.kind === "atomic" || item?.kind === "empty") return [];
  return (item?.kind === "element" || item?.kind === "schema-element") && item.name
    ? [{ kind: "element", name: item.name }]
    : undefined;
}

export function namesOfExpression(
  library: Library,
  module: LinkedModule,
  root: Expr,
  ofVariable?: (name: QName) => Names,
): Names {
  const union = (parts: readonly Expr[]): Names => unionOf(parts.map(namesOf));
  const ofCall = ({ name, args }: Call): Names => {
    const builtin = findBuiltin(name, args.length);
    if (!builtin)
      return name.uri === XS_NAMESPACE
        ? []
        : namesOfType(resolveFunction(library, module, name, args.length)?.declaration.returnType);
    if (builtin.kind === "special") return union(args);
    const takesNodes = builtin.parameters.some(
      ({ item }) => item === "item" || item === "node" || item === "element",
    );
    if (takesNodes ? GIVE_ATOMICS.has(name.local) : !MAKE_NODES.has(name.local)) return [];
    // Such as `fn:reverse`, which gives some of what it gets.
    const passesOn = name.uri === FN_NAMESPACE && builtin.parameters[0]?.item === "item";
    return passesOn && args.length > 0 ? union(args) : undefined;
  };
  const namesOf = (expr: Expr): Names => {
    switch (expr.kind) {
      case "element":
      case "attribute":
        return [{ kind: expr.kind, name: expr.name }];
      case "step":
        return expr.test.kind === "name"
          ? [{ kind: expr.axis === "attribute" ? "attribute" : "element", name: expr.test.name }]
          : undefined;
      case "sequence":
        return union(expr.items);
      case "setOperation":
        return union(expr.operator === "union" ? [expr.left, expr.right] : [expr.left]);
      case "if":
        return union([expr.whenTrue, expr.whenFalse]);
      case "typeswitch":
        return union(expr.cases.map(({ result }) => result));
      case "flwor":
        return namesOf(expr.result);
      case "path":
        return namesOf(expr.right);
      case "variable":
        return ofVariable?.(expr.name);
      case "treat":
        return namesOf(expr.operand);
      case "filter":
        return namesOf(expr.base);
      case "call":
        return ofCall(expr);
      default:
        return NAMELESS.has(expr.kind) ? [] : undefined;
    }
  };
  return namesOf(root);
}

const GIVE_ATOMICS = new Set([
  "data",
  "string",
  "number",
  "count",
  "exists",
  "empty",
  "not",
  "boolean",
  "name",
  "local-name",
  "error",
  "serialize",
  "value",
]);
const MAKE_NODES = new Set(["doc", "collection", "inlinedXML"]);
const NAMELESS = new Set<Expr["kind"]>([
  "literal",
  "quantified",
  "logical",
  "valueComparison",
  "generalComparison",
  "nodeComparison",
  "arithmetic",
  "unary",
  "range",
  "instanceOf",
  "cast",
  "castable",
  "text",
  "comment",
]);
