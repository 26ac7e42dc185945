import { append } from "../../common/append.js";
import { sameMembers } from "../../dataspace/look-up/member-path.js";
import type { DataFunction, Key } from "../../dataspace/model/data-service.js";
import type { Model } from "../../dataspace/model/model.js";
import type { Column, Table } from "../../dataspace/model/table.js";
import { XS } from "../../xsd/builtin-types.js";
import { membersOf } from "../../xsd/members.js";
import type { Member, SchemaType, SimpleType } from "../../xsd/schema.js";
import { and, equalSides, linkedSides, TRUE } from "../algebra/conditions.js";
import { fingerprint } from "../algebra/fingerprint.js";
import type { Condition, RangeId, Relation, TableRange, Term, Value } from "../algebra/nodes.js";
import { freeRanges, newRangeId } from "../algebra/ranges.js";
import { filtered, keyTerms, scan, undeterminedRanges, withoutSlices } from "../algebra/relations.js";
import { isText, unlabelled } from "../algebra/terms.js";
import { isEmpty, each, isStatic, iterate, type Iteration } from "../algebra/values.js";
import { someNode } from "../algebra/walk.js";
import { collapsesSpace, fieldTerm } from "../analysis/atomize.js";
import { memberOf } from "../analysis/children.js";
import { placeholders } from "../analysis/placeholders.js";
import { ViewAnalyser } from "../analysis/view-analyser.js";
import { restrictResult } from "../restrictions/restrict-result.js";
import type { Restrictions } from "../restrictions/restrictions.js";
import type { ResultRestriction } from "../restrictions/result-restriction.js";
import { simpleTypeAt } from "../selection.js";
import { shownTerm } from "../shown-term.js";
import type {
  AllowedValues,
  FieldLineage,
  FieldTerm,
  Place,
  RecordLineage,
  RefusedField,
  TableUse,
} from "./lineage.js";
import { lookedUpColumn, type LookedUpColumn } from "./look-ups.js";
import { isCut, needsArguments, placesIn, rowSource } from "./row-source.js";

const COMPUTED = "it is computed";

export function lineageOfTable(
  table: Table,
  key: Key | undefined,
  restriction?: ResultRestriction,
): RecordLineage | undefined {
  const range = newRangeId();
  const all = each(scan(table, range), { kind: "row", range, table });
  const rows = tableRows(restriction ? restrictResult(all, restriction) : all);
  return (
    rows &&
    new RecordTracer(rows.relation, new Map(), undefined).trace(rows.item, table.element.type, [], key)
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
  const value = new ViewAnalyser(model, options).call(read, placeholders(read));
  const rows = tableRows(value);
  return rows && returned.kind === "element"
    ? new RecordTracer(rows.relation, depths, undefined).trace(
        rows.item,
        returned.element.type,
        [],
        read.service.key,
      )
    : undefined;
}

function tableRows(value: Value): Iteration | undefined {
  if (!isStatic(value) || isEmpty(value)) return undefined;
  const { relation, item } = iterate(value);
  // Nothing says where the rows of a statement come from.
  return withoutSlices(relation).from.every((range) => range.kind === "table" && !range.table.statement)
    ? { relation, item }
    : undefined;
}

/** Traces the records of one relation, and those nested in them. */
class RecordTracer {
  private readonly uses = new Map<RangeId, TableUse>();
  /** By the fingerprint of their rows, so that the fields of one row share a use. */
  private readonly lookUps = new Map<string, TableUse>();
  private readonly singleFields: FieldTerm[] = [];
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
    private readonly whole: Relation,
    private readonly depths: ReadonlyMap<Table, number>,
    private readonly outer: RecordTracer | undefined,
  ) {
    const relation = withoutSlices(whole);
    for (const range of relation.from as TableRange[]) {
      const isMain =
        relation.from.length === 1 || undeterminedRanges(relation, keyTerms(range) ?? []).length === 0;
      this.uses.set(range.id, this.newUse(range, isMain));
    }

    this.joins = [...(outer?.joins ?? [])];
    for (const condition of relation.where) {
      if (isRowRule(condition)) {
        this.traceRule(condition);
        continue;
      }
      const sides = linkedSides(condition).flatMap(([term, other]) => {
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

  /** `guard` is what the elements around a nested record need in order to be there. */
  trace(item: Value, type: SchemaType, path: readonly Member[], key?: Key, guard = TRUE): RecordLineage {
    // A root element that only holds records has no row of its own, so its conditions pass to those records.
    this.traceMembers(item, type, [], this.uses.size > 0 ? TRUE : and(...withoutSlices(this.whole).where));
    const tables = [...this.uses.values()];
    const source = rowSource(filtered(this.whole, guard), tables, this.outer?.visibleUses() ?? []);
    const { fields, refused, children, constants, isFiltered, allowed, hasUntracedRule } = this;
    const equalTo = (place: Place): Place[] => this.equalTo(place);
    return {
      path,
      relationship: this.relationship(),
      tables,
      lookUps: [...this.lookUps.values()],
      source,
      key: this.traceKey(key),
      derived: this.singleFields.filter(
        ({ path }) => !fields.some((field) => field.path === path && !field.place.use.lookUp),
      ),
      hidesRows: this.hidesRows(source.relation),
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

  private newUse({ id, table }: TableRange, isMain: boolean): TableUse {
    const places = new Map<Column, Place>();
    const use = { table, range: id, places, isMain, depth: this.depths.get(table) ?? 0 };
    for (const column of table.columns) places.set(column, { use, column, joined: false, consulted: false });
    return use;
  }

  private visibleUses(): TableUse[] {
    return [...this.uses.values(), ...(this.outer?.visibleUses() ?? [])];
  }

  /** False where each condition fixes a column of its own, to a constant or to a value of an enclosing record. */
  private hidesRows(relation: Relation): boolean {
    if (this.uses.size !== 1 || isCut(relation)) return this.uses.size > 0;
    const conditions = relation.where.filter((condition) => !isRowRule(condition));
    const fixed = conditions.flatMap(equalSides).flatMap(([term, other]) => {
      const [place, value] = [this.placeOf(shownTerm(term)), shownTerm(other)];
      const isGiven = value.kind === "literal" ? value.value !== null : this.outer?.placeOf(value);
      return place && this.isOwn(place) && isGiven ? [place] : [];
    });
    return new Set(fixed).size < conditions.length;
  }

  private traceKey(key: Key | undefined): FieldTerm[] {
    const fields = (key?.fields ?? []).flatMap((path) =>
      this.singleFields.filter((field) => sameMembers(field.path, path)),
    );
    if (fields.length !== key?.fields.length) return [];
    for (const { path, place } of this.fields)
      place.consulted ||= fields.some((field) => sameMembers(field.path, path));
    return fields;
  }

  private traceRule(condition: Condition): void {
    const place = condition.kind === "in" ? this.placeOf(shownTerm(condition.term)) : undefined;
    if (place && this.isOwn(place) && condition.kind === "in" && condition.list.kind === "ruleList") {
      const { test, type } = condition.list;
      append(this.allowed, place, { test, type, texts: [] });
    } else this.isFiltered = this.hasUntracedRule = true;
  }

  private traceMembers(item: Value, type: SchemaType, above: readonly Member[], guard: Condition): void {
    for (const member of membersOf(type)) {
      const path = [...above, member];
      const value = memberOf(item, member);
      const inner =
        member.kind === "element" && holdsRecord(member.element.type) ? member.element.type : undefined;
      const simple = simpleTypeAt({ kind: "member", member });
      const rows = inner && tableRows(value);
      if (inner && rows && withoutSlices(rows.relation).from.length > 0)
        this.children.push(
          new RecordTracer(rows.relation, this.depths, this).trace(rows.item, inner, path, undefined, guard),
        );
      else if (member.many)
        this.refuse(path, value, inner ? "its items are not rows of tables" : "it is a list of values");
      else if (inner && rows)
        this.traceMembers(rows.item, inner, path, and(guard, ...withoutSlices(rows.relation).where));
      else if (!inner && simple)
        this.traceField(
          path,
          simple,
          fieldTerm(value, collapsesSpace(simple) && isText(simple) ? XS.string : simple),
        );
      else this.refuse(path, value, COMPUTED);
    }
  }

  private refuse(path: readonly Member[], value: Value | Term, reason: string): void {
    this.refused.push({ path, reason, reads: placesIn(value, [...this.uses.values()]) });
  }

  private traceField(path: readonly Member[], type: SimpleType, term: Term): void {
    if (!needsArguments(term)) this.singleFields.push({ path, type, term });
    const shown = shownTerm(term);
    const source = this.placeOf(shown);
    const own = source ? this.equalTo(source).filter((place) => this.isOwn(place)) : [];
    // A looked-up table's key is written where the table that refers to it holds it.
    const place =
      own.find(({ use }) => use.isMain) ??
      own.find(({ use, column }) => !use.table.key.includes(column)) ??
      own[0];
    const lookedUp = source ? undefined : lookedUpColumn(term);
    const theirs = lookedUp && !choosesRow(lookedUp) ? this.lookUpPlace(lookedUp) : undefined;
    if (place)
      this.fields.push({ path, type, place, blursEmpty: unlabelled(term) !== shown && isText(type) });
    else if (theirs) this.fields.push({ path, type, place: theirs, blursEmpty: isText(type) });
    else if (lookedUp) this.refuse(path, term, "it decides which row is looked up");
    else if (source)
      this.refuse(path, term, "it is ambiguous, since it repeats a field of the enclosing record");
    else if (shown.kind === "case")
      this.refuse(path, term, "it is ambiguous, since a condition chooses its value");
    else this.refuse(path, term, COMPUTED);
  }

  /**
   * The place of a looked-up column. Undefined where a row rule tests more than a plain column of that row, since a
   * new value could not be checked against it.
   */
  private lookUpPlace({ relation, range, column }: LookedUpColumn): Place | undefined {
    const name = fingerprint(each(relation, { kind: "row", range: range.id, table: range.table }));
    let use = this.lookUps.get(name);
    if (use) return use.places.get(column);
    use = this.newUse(range, false);
    for (const rule of withoutSlices(relation).where.filter(isRowRule)) {
      if (!freeRanges(rule).has(range.id)) continue;
      if (rule.kind !== "in" || rule.list.kind !== "ruleList") return undefined;
      const tested = shownTerm(rule.term);
      const place = tested.kind === "column" && use.places.get(tested.column);
      if (!place) return undefined;
      append(this.allowed, place, { test: rule.list.test, type: rule.list.type, texts: [] });
    }
    use.lookUp = rowSource(relation, [use], this.visibleUses());
    this.lookUps.set(name, use);
    return use.places.get(column);
  }

  private relationship(): RecordLineage["relationship"] {
    const isKeyHeld = (use: TableUse, byOwn: boolean): boolean =>
      use.table.key.length > 0 &&
      use.table.key.every((column) =>
        this.equalTo(use.places.get(column)).some((place) => this.isOwn(place) === byOwn),
      );
    if (
      !this.outer?.uses.size ||
      [...this.outer.uses.values()].some((use) => use.isMain && isKeyHeld(use, true))
    )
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

function isRowRule(condition: Condition): boolean {
  return someNode(condition, ({ kind }) => kind === "ruleList");
}

/** Whether the look-up finds its row by the very column that it shows. */
function choosesRow({ relation, range, column }: LookedUpColumn): boolean {
  const sides = withoutSlices(relation)
    .where.flatMap(linkedSides)
    .map(([term]) => shownTerm(term));
  return (
    range.table.key.includes(column) ||
    sides.some((term) => term.kind === "column" && term.range === range.id && term.column === column)
  );
}

/** As in GraphQL, a type with nothing but text is a value. */
function holdsRecord(type: SchemaType): boolean {
  return membersOf(type).some(({ kind }) => kind === "element" || kind === "attribute");
}
