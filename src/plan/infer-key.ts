import type { DataFunction, Key } from "../dataspace/model/data-service.js";
import { functionReading } from "../dataspace/model/table-functions.js";
import { membersOf } from "../xsd/members.js";
import type { Member, SchemaType } from "../xsd/schema.js";
import { equalSides } from "./algebra/conditions.js";
import { sameNode } from "./algebra/fingerprint.js";
import type { Relation, Term, Value } from "./algebra/nodes.js";
import { keyTerms, undeterminedRanges, withoutSlices } from "./algebra/relations.js";
import { isEmpty, isStatic, iterate } from "./algebra/values.js";
import { fieldTerm } from "./analysis/atomize.js";
import { memberOf } from "./analysis/children.js";
import { simpleTypeAt } from "./selection.js";
import { shownTerm } from "./shown-term.js";

interface ExposedField {
  readonly path: readonly Member[];
  readonly term: Term;
}

/**
 * Infers the key of a read function's records: the single-valued fields that show its tables' keys. A view of
 * `CUSTOMER` with `<Id>{ fn:data($c/ID) }</Id>` has the key `Id`, and a flat join a composite key. Undefined unless
 * those fields tell all records apart.
 */
export function inferKey(read: DataFunction, result: Value): Key | undefined {
  if (read.returns.item.kind !== "element" || !isStatic(result)) return undefined;
  const { relation: whole, item } = iterate(result);
  const relation = withoutSlices(whole);
  const exposed = singleValuedFields(item, read.returns.item.element.type, []);

  const chosen: ExposedField[] = [];
  for (const range of relation.from) {
    const fields = keyTerms(range)?.map((term) => {
      const equals = equalTerms(relation, term);
      const shows = (field: ExposedField): boolean => equals.some((other) => sameNode(other, field.term));
      return chosen.find(shows) ?? exposed.find((field) => sameNode(term, field.term)) ?? exposed.find(shows);
    });
    if (fields?.every((field) => field !== undefined))
      chosen.push(...new Set(fields.filter((field) => !chosen.includes(field))));
  }
  const isUnique =
    undeterminedRanges(
      relation,
      chosen.map(({ term }) => term),
    ).length === 0;
  return chosen.length > 0 && isUnique ? { fields: chosen.map(({ path }) => path) } : undefined;
}

/** The fields that show a unique key of a table whose row decides the whole record. */
export function inferUniqueKeys(read: DataFunction, result: Value): Key[] {
  if (read.returns.item.kind !== "element" || !isStatic(result)) return [];
  const { relation: whole, item } = iterate(result);
  const relation = withoutSlices(whole);
  const { type } = read.returns.item.element;
  return relation.from.flatMap((range) => {
    const declared = range.kind === "table" ? functionReading(range.table)?.service.uniqueKeys : undefined;
    const rowKey = keyTerms(range);
    if (!declared?.length || !rowKey || undeterminedRanges(relation, rowKey).length > 0) return [];
    const exposed = singleValuedFields(item, type, []);
    const pathShowing = ([member]: readonly Member[]): readonly Member[] | undefined =>
      exposed.find(
        ({ term }) => term.kind === "column" && term.range === range.id && term.column.member === member,
      )?.path;
    return declared.flatMap((key) => {
      const fields = key.fields.map(pathShowing);
      return fields.every((path) => path !== undefined) ? { fields } : [];
    });
  });
}

function singleValuedFields(item: Value, type: SchemaType, above: readonly Member[]): ExposedField[] {
  return membersOf(type).flatMap((member): ExposedField[] => {
    if (member.many || member.kind === "wildcard") return [];
    const [value, path] = [memberOf(item, member), [...above, member]];
    if (!isStatic(value) || isEmpty(value)) return [];
    const simple = simpleTypeAt({ kind: "member", member });
    if (member.kind === "element" && member.element.type.kind === "complex")
      return singleValuedFields(value, member.element.type, path);
    return simple ? [{ path, term: shownTerm(fieldTerm(value, simple)) }] : [];
  });
}

/** The term, and all that the relation's equalities make equal to it. */
function equalTerms({ where }: Relation, term: Term): Term[] {
  const equalities = where.flatMap(equalSides);
  const equals = [term];
  for (const known of equals) {
    for (const [side, other] of equalities) {
      if (sameNode(side, known) && !equals.some((seen) => sameNode(seen, other))) equals.push(other);
    }
  }
  return equals;
}
