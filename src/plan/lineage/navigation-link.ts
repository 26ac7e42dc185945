import type { DataFunction } from "../../dataspace/model/data-service.js";
import type { Model } from "../../dataspace/model/model.js";
import type { SimpleType } from "../../xsd/schema.js";
import { equalSides, linkedSides } from "../algebra/conditions.js";
import { sameNode } from "../algebra/fingerprint.js";
import type { Condition, Range, Relation, Term } from "../algebra/nodes.js";
import { freeRanges } from "../algebra/ranges.js";
import { withoutSlices } from "../algebra/relations.js";
import { isStatic, iterate } from "../algebra/values.js";
import { hasText } from "../analysis/atomize.js";
import { ViewAnalyser } from "../analysis/view-analyser.js";
import { shownTerm } from "../shown-term.js";
import type { FieldLineage, RecordLineage } from "./lineage.js";

/** What two records must hold for a navigation to lead from one to the other. */
export interface NavigationLink {
  /** Whether the record that it starts from refers to the other, which must then exist first. */
  readonly leadsToParent: boolean;
  /** The fields that are equal. */
  readonly pairs: readonly { readonly from: FieldLineage; readonly to: FieldLineage }[];
  /** What it demands of the record that it leads to, as in `where $order/STATUS eq "OPEN"`. */
  readonly constants: readonly {
    readonly to: FieldLineage;
    readonly text: string;
    readonly type: SimpleType;
  }[];
}

interface Ends {
  /** A function without parameters that gives the records of `from`. */
  readonly read: DataFunction;
  readonly from: RecordLineage;
  readonly to: RecordLineage;
}

/** Undefined unless the navigation does nothing but compare fields of the two records for equality. */
export function navigationLink(
  model: Model,
  navigation: DataFunction,
  { read, from, to }: Ends,
): NavigationLink | undefined {
  const analyser = new ViewAnalyser(model, { inline: true, speculative: false });
  const start = iterate(analyser.call(read, []));
  const result = analyser.call(navigation, [start.item]);
  if (!isStatic(result)) return undefined;
  const outer = withoutSlices(start.relation).from;
  const relation = withoutCounting(iterate(result).relation);
  const isOfTarget = (range: Range): boolean =>
    range.kind === "table" && to.tables.some(({ table }) => table === range.table);
  if (relation.from.length !== to.tables.length || !relation.from.every(isOfTarget)) return undefined;

  const pairs: NavigationLink["pairs"][number][] = [];
  const linked: Term[] = [];
  const others = relation.where.filter((condition) => {
    for (const [term, other] of linkedSides(condition)) {
      const [own, theirs] = [fieldShowing(term, outer, from), fieldShowing(other, relation.from, to)];
      if (!own || !theirs) continue;
      pairs.push({ from: own, to: theirs });
      linked.push(shownTerm(term), shownTerm(other));
      return false;
    }
    return true;
  });
  const conditions = others.filter((condition) => !linked.some((term) => sameNode(condition, hasText(term))));
  const isCorrelated = (condition: Condition): boolean =>
    outer.some(({ id }) => freeRanges(condition).has(id));
  if (pairs.length === 0 || conditions.some(isCorrelated)) return undefined;

  // The conditions of the target's own read function are its create procedure's to meet.
  const unmet = ({ from: ranges, where }: Relation): number =>
    where.filter((each) => constantsIn(each, ranges, to).length === 0).length;
  if (unmet({ ...relation, where: conditions }) > unmet(to.source.relation)) return undefined;
  const constants = conditions.flatMap((condition) => constantsIn(condition, relation.from, to));
  return { leadsToParent: leadsToParent(model, navigation, pairs), pairs, constants };
}

/** A declared type such as `element(A)?` puts a union of one branch around the rows, to count them. */
function withoutCounting(relation: Relation): Relation {
  const [range, ...others] = relation.from;
  const [branch, second] = range?.kind === "union" && others.length === 0 ? range.branches : [];
  return branch && !second
    ? withoutCounting({ ...branch, where: [...branch.where, ...relation.where] })
    : relation;
}

/** The field that writes the term, if that is a column of these ranges. */
function fieldShowing(term: Term, ranges: readonly Range[], record: RecordLineage): FieldLineage | undefined {
  const shown = shownTerm(term);
  if (shown.kind !== "column" || !ranges.some(({ id }) => id === shown.range)) return undefined;
  const [place, second] = record.tables.flatMap(({ places }) => places.get(shown.column) ?? []);
  const equals = place && !second ? record.equalTo(place) : [];
  return record.fields.find((field) => field.place.use.isMain && equals.includes(field.place));
}

function constantsIn(
  condition: Condition,
  ranges: readonly Range[],
  record: RecordLineage,
): NavigationLink["constants"] {
  return equalSides(condition).flatMap(([term, other]) => {
    const [to, value] = [fieldShowing(term, ranges, record), shownTerm(other)];
    return to && value.kind === "literal" && value.value !== null
      ? [{ to, text: value.value, type: value.type }]
      : [];
  });
}

/** Foreign keys are not in the model, so the keys and the declared cardinalities tell which side refers to which. */
function leadsToParent(
  { services }: Model,
  { returns, role, isMandatory }: DataFunction,
  pairs: NavigationLink["pairs"],
): boolean {
  const isKey = (side: "from" | "to"): boolean => {
    const places = pairs.map((pair) => pair[side].place);
    return places.some(
      ({ use: { table } }) =>
        table.key.length > 0 && table.key.every((column) => places.some((place) => place.column === column)),
    );
  };
  if (returns.many) return isKey("to") && !isKey("from");
  if (pairs.some(({ from }) => from.place.column.autoNumber)) return false;
  if (isMandatory || !returns.optional || pairs.some(({ to }) => to.place.column.autoNumber)) return true;
  const opposite = services
    .find(({ id }) => id === role?.target)
    ?.functions.find((each) => each.role !== undefined && each.role.name === role?.opposite);
  if (opposite?.returns.many) return true;
  return !opposite?.isMandatory && !isKey("from");
}
