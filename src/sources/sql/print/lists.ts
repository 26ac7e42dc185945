import type { Condition, List } from "../../../plan/algebra/nodes.js";
import { isNotANumber } from "../../../xsd/atomic.js";
import { orderAtomics } from "../../../xsd/compare.js";
import { parseStored } from "../../../xsd/lexical.js";
import { againstBound, spanOf, targetsOf, type Target } from "./equality.js";
import type { Key } from "./parameters.js";
import { join, maybe, negate, type Test } from "./scalar.js";
import type { Scope } from "./scope.js";

type BoundList = List & { readonly kind: "bindList" };

function itemsIn(key: Key, { index }: BoundList): readonly string[] {
  const items = key[index];
  return typeof items === "object" && items !== null ? items : [];
}

function contains(targets: readonly Target[], list: BoundList, skipsNaN: boolean, scope: Scope): Test {
  const sides = targets.map(({ sql, codec, adapt }) => ({ sql, sqlType: codec.sqlType, adapt }));
  const sql = scope.printer.parameters.contains(sides, list.index, (key) => {
    const items = itemsIn(key, list).filter((text) => !skipsNaN || text !== "NaN");
    const columns = targets.map(({ codec }) => items.map((text) => codec.encode(text, "exact", list.type)));
    return columns.map((values) => values.filter((_, row) => columns.every((other) => other[row] !== null)));
  });
  return { ...maybe(sql), ...(sides.length > 1 && { joinedBy: "AND" }) };
}

/** `column BETWEEN least AND greatest` of the list, so that an index can narrow the search. */
function withinEnds({ sql, codec, id }: Target, list: BoundList, scope: Scope): Test {
  const { parameters, dialect } = scope.printer;
  const [low, high] = (["ceiling", "floor"] as const).map((rounding) => {
    const placeholder = parameters.shared(`ends ${list.index} ${id} ${rounding}`, (key) => {
      const items = itemsIn(key, list).map((text) => ({ text, value: parseStored(text, list.type) }));
      const sorted = items
        .filter(({ value }) => !isNotANumber(value))
        .sort((a, b) => orderAtomics(a.value, b.value));
      const end = sorted.at(rounding === "ceiling" ? 0 : -1);
      return end ? codec.encode(end.text, rounding, list.type) : null;
    });
    return dialect.typed(placeholder, codec.sqlType);
  });
  return maybe(`${sql} BETWEEN ${low} AND ${high}`);
}

export function printIn({ term, list }: Condition & { kind: "in" }, negated: boolean, scope: Scope): Test {
  if (list.kind !== "bindList") throw new Error(`Internal error: a ${list.kind} reached a source.`);
  const { dialect } = scope.printer;
  const scalar = againstBound(scope.printer.term(term, scope), scope);
  const targets = targetsOf(scalar, term.type, dialect);
  const among = (some: readonly Target[]): Test =>
    contains(some, list, scalar.form === "double" || scalar.form === "float", scope);
  // No index finds the rows that are outside a list.
  if (negated) return negate(among(targets.slice(-1)), dialect);
  const { stored } = scalar;
  // Candidates are rows, which cannot stand for an item of `IN (…)`.
  if (stored?.candidates && dialect.collections.kind === "packed") {
    return among([
      ...targets.map((target) => ({ ...target, sql: stored.sql, adapt: stored.candidates })),
      ...targets,
    ]);
  }
  const span = spanOf(scalar);
  return span ? join("AND", [withinEnds(span, list, scope), among(targets)]) : among(targets);
}
