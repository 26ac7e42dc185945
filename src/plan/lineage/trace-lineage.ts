import { append } from "../../common/append.js";
import type { Column, DataFunction, Model, Table } from "../../dataspace/model.js";
import { XS } from "../../xsd/builtin-types.js";
import { membersOf } from "../../xsd/members.js";
import type { Member, SchemaType, SimpleType } from "../../xsd/schema.js";
import { restrictResult } from "../restrictions/restrict-result.js";
import type { Restrictions, ResultRestriction } from "../restrictions/restrictions.js";
import { equalSides } from "../algebra/conditions.js";
import type { Condition, RangeId, Relation, TableRange, Term } from "../algebra/nodes.js";
import { newRangeId } from "../algebra/ranges.js";
import { keyTerms, scan, undeterminedRanges, withoutSlices } from "../algebra/relations.js";
import { isText, unlabelled } from "../algebra/terms.js";
import { isEmpty, type Value } from "../algebra/value.js";
import { each, isStatic, iterate, type Iteration } from "../algebra/values.js";
import { someNode } from "../algebra/walk.js";
import { Analyser } from "../analysis/analyser.js";
import { collapsesSpace, fieldTerm } from "../analysis/atomize.js";
import { memberOf } from "../analysis/children.js";
import { placeholders } from "../analysis/placeholders.js";
import { simpleTypeAt } from "../planner/criteria.js";
import { shownTerm } from "../shown-term.js";
import type { AllowedValues, FieldLineage, Place, RecordLineage, RefusedField, TableUse } from "./lineage.js";

const COMPUTED = "it is computed";

export function lineageOfTable(table: Table, restriction?: ResultRestriction): RecordLineage | undefined {
  const range = newRangeId();
  const all = each(scan(table, range), { kind: "row", range, table });
  const rows = tableRows(restriction ? restrictResult(all, restriction) : all);
  return (
    rows && new RecordTracer(rows.relation, new Map(), undefined).trace(rows.item, table.element.type, [])
  );
}

/** Undefined when the function's records do not come from rows of tables. */
export function lineageOfRead(
  model: Model,
  read: DataFunction,
  depths: ReadonlyMap<Table, number>,
  restrictions?: Restrictions,
): RecordLineage | undefined {
  const { item: returned } = read.returns;
  const options = { inline: true, speculative: false, restrictions };
  const value = new Analyser(model, options).call(read, placeholders(read));
  const rows = tableRows(value);
  return rows && returned.kind === "element"
    ? new RecordTracer(rows.relation, depths, undefined).trace(rows.item, returned.element.type, [])
    : undefined;
}

function tableRows(value: Value): Iteration | undefined {
  if (!isStatic(value) || isEmpty(value)) return undefined;
  const { relation: whole, item } = iterate(value);
  const relation = withoutSlices(whole);
  // Nothing says where the rows of a statement come from.
  return relation.from.every((range) => range.kind === "table" && !range.table.statement)
    ? { relation, item }
    : undefined;
}

/** Traces the records of one relation, and those nested in them. */
class RecordTracer {
  private readonly uses = new Map<RangeId, TableUse>();
  private readonly joins: (readonly [Place, Place])[];
  private readonly constants = new Map<Place, { text: string; type: SimpleType }>();
  private readonly equals = new Map<Place, Place[]>();
  private readonly fields: FieldLineage[] = [];
  private readonly refused: RefusedField[] = [];
  private readonly children: RecordLineage[] = [];
  private readonly allowed = new Map<Place, AllowedValues[]>();
  private isFiltered = false;
  private hasUntracedRule = false;

  constructor(
    relation: Relation,
    private readonly depths: ReadonlyMap<Table, number>,
    private readonly outer: RecordTracer | undefined,
  ) {
    for (const range of relation.from as TableRange[]) {
      const places = new Map<Column, Place>();
      const isMain =
        relation.from.length === 1 || undeterminedRanges(relation, keyTerms(range) ?? []).length === 0;
      const use = { table: range.table, places, isMain, depth: depths.get(range.table) ?? 0 };
      for (const column of range.table.columns) places.set(column, { use, column, joined: false });
      this.uses.set(range.id, use);
    }

    this.joins = [...(outer?.joins ?? [])];
    for (const condition of relation.where) {
      if (someNode(condition, ({ kind }) => kind === "ruleList")) {
        this.traceRule(condition);
        continue;
      }
      const sides = equalSides(condition).flatMap(([term, other]) => {
        const place = this.placeOf(shownTerm(term));
        return place ? [{ place, other: shownTerm(other) }] : [];
      });
      for (const { place, other } of sides) {
        const partner = this.placeOf(other);
        if (partner) this.joins.push([place, partner]);
        else if (other.kind === "literal" && other.value !== null)
          this.constants.set(place, { text: other.value, type: other.type });
        else this.isFiltered = true;
        place.joined ||= partner !== undefined;
      }
      this.isFiltered ||= sides.length === 0;
    }
  }

  trace(item: Value, type: SchemaType, path: readonly Member[]): RecordLineage {
    this.traceMembers(item, type, []);
    const { fields, refused, children, constants, isFiltered, allowed, hasUntracedRule } = this;
    const equalTo = (place: Place): Place[] => this.equalTo(place);
    return {
      path,
      relationship: this.relationship(),
      tables: [...this.uses.values()],
      fields,
      refused,
      children,
      constants,
      isFiltered,
      allowed,
      hasUntracedRule,
      equalTo,
    };
  }

  private traceRule(condition: Condition): void {
    const place = condition.kind === "in" ? this.placeOf(shownTerm(condition.term)) : undefined;
    if (place && this.isOwn(place) && condition.kind === "in" && condition.list.kind === "ruleList") {
      const { test, type } = condition.list;
      append(this.allowed, place, { test, type, texts: [] });
    } else this.isFiltered = this.hasUntracedRule = true;
  }

  private traceMembers(item: Value, type: SchemaType, above: readonly Member[]): void {
    for (const member of membersOf(type)) {
      const path = [...above, member];
      const value = memberOf(item, member);
      const inner =
        member.kind === "element" && holdsRecord(member.element.type) ? member.element.type : undefined;
      const simple = simpleTypeAt({ kind: "member", member });
      const rows = inner && tableRows(value);
      if (inner && rows?.relation.from.length)
        this.children.push(new RecordTracer(rows.relation, this.depths, this).trace(rows.item, inner, path));
      else if (member.many)
        this.refused.push({
          path,
          reason: inner ? "its items are not rows of tables" : "it is a list of values",
        });
      else if (inner && rows) this.traceMembers(rows.item, inner, path);
      else if (!inner && simple)
        this.traceField(
          path,
          simple,
          fieldTerm(value, collapsesSpace(simple) && isText(simple) ? XS.string : simple),
        );
      else this.refused.push({ path, reason: COMPUTED });
    }
  }

  private traceField(path: readonly Member[], type: SimpleType, term: Term): void {
    const shown = shownTerm(term);
    const source = this.placeOf(shown);
    const own = source ? this.equalTo(source).filter((place) => this.isOwn(place)) : [];
    // A looked-up table's key is written where the main table holds it.
    const place = [source, ...own].find((one) => one && this.isOwn(one) && one.use.isMain) ?? own[0];
    if (place)
      this.fields.push({ path, type, place, blursEmpty: unlabelled(term) !== shown && isText(type) });
    else if (source)
      this.refused.push({
        path,
        reason: "it is ambiguous, since it repeats a field of the enclosing record",
      });
    else
      this.refused.push({
        path,
        reason: shown.kind === "case" ? "it is ambiguous, since a condition chooses its value" : COMPUTED,
      });
  }

  private relationship(): RecordLineage["relationship"] {
    const isKeyHeld = (use: TableUse, byOwn: boolean): boolean =>
      use.table.key.length > 0 &&
      use.table.key.every((column) =>
        this.equalTo(use.places.get(column)).some((place) => this.isOwn(place) === byOwn),
      );
    if (!this.outer || [...this.outer.uses.values()].some((use) => use.isMain && isKeyHeld(use, true)))
      return "owned";
    return [...this.uses.values()].some((use) => use.isMain && isKeyHeld(use, false))
      ? "referenced"
      : "associated";
  }

  private isOwn({ use }: Place): boolean {
    return [...this.uses.values()].includes(use);
  }

  private placeOf(term: Term): Place | undefined {
    return term.kind === "column"
      ? (this.uses.get(term.range)?.places.get(term.column) ?? this.outer?.placeOf(term))
      : undefined;
  }

  private equalTo(place: Place | undefined): Place[] {
    if (!place) return [];
    let equal = this.equals.get(place);
    if (!equal) {
      const found = new Set([place]);
      for (const known of found) for (const [one, other] of this.joins) if (one === known) found.add(other);
      this.equals.set(place, (equal = [...found]));
    }
    return equal;
  }
}

/** As in GraphQL, a type with nothing but text is a value. */
function holdsRecord(type: SchemaType): boolean {
  return membersOf(type).some(({ kind }) => kind === "element" || kind === "attribute");
}
