import type { DataFunction, Key } from "../dataspace/model.js";
import { membersOf } from "../xsd/members.js";
import type { Member, SchemaType } from "../xsd/schema.js";
import { equalSides } from "./algebra/conditions.js";
import { sameNode } from "./algebra/fingerprint.js";
import type { Relation, Term } from "./algebra/nodes.js";
import { keyTerms, undeterminedRanges } from "./algebra/relations.js";
import { conjuncts, isMissingTerm, isNumber, isText, unlabelled } from "./algebra/terms.js";
import { isEmpty, type Value } from "./algebra/value.js";
import { isStatic, iterate } from "./algebra/values.js";
import { fieldTerm, hasText } from "./analysis/atomize.js";
import { memberOf } from "./analysis/children.js";
import { simpleTypeAt } from "./planner/criteria.js";

interface ExposedField {
  readonly path: readonly Member[];
  readonly term: Term;
}

/**
 * The key of what a read function returns: the keys of its sources, wherever single-valued fields show them.
 * A flat join gets a composite key. There is none unless the fields found tell all results apart.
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

/** What is a key of all tuples is one of any run of them. */
function withoutSlices(relation: Relation): Relation {
  const inner = relation.from.map((range): Relation => {
    if (range.kind === "slice") return withoutSlices(range.relation);
    const [only, ...others] = range.kind === "union" ? range.branches : [];
    return only && others.length === 0 ? withoutSlices(only) : { ...relation, from: [range], where: [] };
  });
  return {
    ...relation,
    from: inner.flatMap(({ from }) => from),
    where: [relation, ...inner].flatMap(({ where }) => where),
  };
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

/** Looks through an optional element, and through the casts that views put on keys: to a string, or between numbers. */
function shownTerm(labelled: Term): Term {
  const term = unlabelled(labelled);
  const [inner] =
    term.kind === "coalesce" || (term.kind === "operation" && term.operator === "cast") ? term.operands : [];
  if (inner && (term.kind === "coalesce" || isText(term.type) || isNumber(inner.type)))
    return shownTerm(inner);
  if (term.kind !== "case" || !isMissingTerm(term.otherwise)) return term;
  const shown = shownTerm(term.then);
  return conjuncts(term.condition).every((part) => sameNode(part, hasText(shown))) ? shown : term;
}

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
