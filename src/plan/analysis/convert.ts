import { sameName } from "../../xml/qname.js";
import type { LinkedModule } from "../../xquery/library.js";
import type { ItemType, SequenceType } from "../../xquery/syntax/ast.js";
import { derivesFrom } from "../../xsd/builtin-types.js";
import type { SimpleType } from "../../xsd/schema.js";
import type { Term, Value } from "../algebra/nodes.js";
import { numbered } from "../algebra/relations.js";
import { cast, isFloating, isNumber } from "../algebra/terms.js";
import { isNodeValue, each, everyLeaf, iterate, mapLeaves, occurrenceOf, scalar } from "../algebra/values.js";
import { atomize, collapsesSpace, isTermType } from "./atomize.js";
import { asElement } from "./children.js";

/**
 * Fits an argument or a result to its declared type, by XQuery's function conversion rules. What cannot be proved to
 * fit is checked at run time, where `what` names it in the error.
 */
export function convert(
  value: Value,
  sequenceType: SequenceType | undefined,
  module: LinkedModule,
  what: string,
): Value {
  if (!sequenceType) return value;
  const { item, occurrence } = sequenceType;
  const [min, max] = [
    occurrence === "" || occurrence === "+" ? 1 : 0,
    occurrence === "" || occurrence === "?" ? 1 : Infinity,
  ];
  const fits = (candidate: Value): boolean =>
    occurrenceOf(candidate).min >= min && occurrenceOf(candidate).max <= max;
  const atRunTime: Value = { kind: "converted", value, sequenceType, module, what };

  if (item.kind === "atomic") {
    const type = module.schemas.type(item.name);
    if (type?.kind !== "simple" || !isTermType(type)) return atRunTime;
    const converted = convertAtomics(value, type);
    return converted && fits(converted) ? converted : typed(atRunTime, type, max);
  }

  if (item.kind === "empty" || everyLeaf(value, (leaf) => !isNodeValue(leaf))) return atRunTime;
  const anyCount: SequenceType = { ...sequenceType, occurrence: "*" };
  const converted = mapLeaves(
    value,
    (leaf) => convertNode(leaf, item, module) ?? { ...atRunTime, value: leaf, sequenceType: anyCount },
  );
  if (fits(converted)) return converted;
  const tuples = iterate(converted);
  return each(numbered(tuples.relation, { min, max, of: what }).relation, tuples.item);
}

function convertAtomics(value: Value, type: SimpleType): Value | undefined {
  const convertTerm = (term: Term): Term | undefined => {
    if (derivesFrom(term.type, type)) return term;
    const isPromoted = isNumber(term.type) && isFloating(type) && term.type.primitive !== "double";
    return isPromoted || (term.type.primitive === "untypedAtomic" && !collapsesSpace(type))
      ? cast(term, type)
      : undefined;
  };
  const atomics = atomize(value);
  if (
    !atomics ||
    !everyLeaf(atomics, (leaf) => leaf.kind === "scalar" && convertTerm(leaf.term) !== undefined)
  )
    return undefined;
  return mapLeaves(atomics, (leaf) =>
    leaf.kind === "scalar" ? scalar(convertTerm(leaf.term) ?? leaf.term) : leaf,
  );
}

/** Values that are converted at run time have a known type from then on. */
function typed(converted: Value, type: SimpleType, max: number): Value {
  const read = (value: Value): Value => scalar({ kind: "atomized", type, value, mode: "declared" });
  if (max === 1) return read(converted);
  const { relation, item } = iterate(converted);
  return each(relation, read(item));
}

function convertNode(leaf: Value, type: ItemType, module: LinkedModule): Value | undefined {
  if (type.kind === "item") return leaf;
  if (type.kind === "node") return isNodeValue(leaf) ? leaf : undefined;
  if (leaf.kind !== "row" && leaf.kind !== "element") return undefined;
  if (type.kind !== "schema-element" && (type.kind !== "element" || type.typeName)) return undefined;
  if (!type.name) return leaf;

  const current = leaf.kind === "row" ? leaf.table.element : leaf.declaration;
  if (!sameName(leaf.kind === "row" ? leaf.table.element.name : leaf.name, type.name)) return undefined;
  const declaration = module.schemas.element(type.name);
  return !declaration || declaration.type === current?.type ? leaf : { ...asElement(leaf), declaration };
}
