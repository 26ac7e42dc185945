import { required } from "../../common/errors.js";
import { sameName } from "../../xml/qname.js";
import { standardName } from "../../xquery/functions/define.js";
import type {
  Clause,
  Expr,
  Flwor,
  ForClause,
  GroupClause,
  LetClause,
  OrderKey as OrderSyntax,
  SequenceType,
} from "../../xquery/syntax/ast.js";
import { derivesFrom, XS } from "../../xsd/builtin-types.js";
import { and, compare, FALSE, missing } from "../algebra/conditions.js";
import type { GroupsRange, OrderKey, Relation, Term, Value } from "../algebra/nodes.js";
import { withFreshRanges } from "../algebra/ranges.js";
import { filtered, grouped, join, numbered, sorted, UNIT } from "../algebra/relations.js";
import { caseOf, cast, integer, isFloating } from "../algebra/terms.js";
import { each, everyLeaf, iterate, mapLeaves, occurrenceOf, scalar } from "../algebra/values.js";
import { isUnstable, someNode } from "../algebra/walk.js";
import { aggregateOverGroups, membership } from "../rules/aggregate-over-groups.js";
import type { Analyser } from "./analyser.js";
import { calculate } from "./arithmetic.js";
import { termOf } from "./atomize.js";
import { isOrdered } from "./comparison.js";
import { boundOnce, once } from "./once.js";
import { pieceFor } from "./pieces.js";
import { inside, withVariable, type Scope } from "./scope.js";

/** The tuples and variables that a FLWOR's clauses have given so far. */
interface Stream {
  readonly relation: Relation;
  readonly scope: Scope;
  readonly groups?: GroupsRange;
}

/**
 * Reads a FLWOR as one loop over a relation: `for` joins ranges to it, `where` filters it, `order by` sorts it, and
 * `let` only names a value. Undefined leaves it all to the evaluator, which is also the better choice for a loop over
 * items in memory that reads no table.
 */
export function analyseFlwor(analyser: Analyser, expr: Flwor, outer: Scope): Value | undefined {
  let stream: Stream | undefined = { relation: UNIT, scope: outer };
  for (const [index, clause] of expr.clauses.entries()) {
    const { relation, scope }: Stream = stream;
    if (clause.kind === "for") stream = addFor(analyser, stream, clause);
    else if (clause.kind === "group") stream = addGroup(analyser, stream, clause, outer);
    else if (clause.kind === "where")
      stream = { ...stream, relation: filtered(relation, analyser.condition(clause.condition, scope)) };
    else if (clause.kind === "let") {
      const value = analyser.expression(clause.value, scope);
      const rest = { ...expr, clauses: expr.clauses.slice(index + 1) };
      stream = bound(
        analyser,
        stream,
        clause,
        clause.type ? once(value) : boundOnce(value, clause.name, rest),
      );
    } else {
      const keys = clause.keys.map((key) => orderKeys(analyser, key, scope));
      stream = keys.includes(undefined)
        ? undefined
        : {
            ...stream,
            relation: sorted(
              relation,
              keys.flatMap((key) => key ?? []),
            ),
          };
    }
    if (!stream) return undefined;
  }

  const body = analyser.expression(expr.result, stream.scope);
  const isReordered = expr.clauses.some(({ kind }) => kind === "orderBy" || kind === "group");
  const value = each(stream.relation, isReordered ? outOfDocumentOrder(body) : body);
  const loopsInMemory = stream.relation.from.some(({ kind }) => kind === "items");
  if (loopsInMemory && !someNode(value, ({ kind }) => kind === "table")) return undefined;
  return stream.groups ? aggregateOverGroups(value, stream.groups) : value;
}

/**
 * After `order by` or `group`, elements taken from a parent are out of document order. Whole trees have none to lose.
 */
export function outOfDocumentOrder(body: Value): Value {
  return mapLeaves(body, (leaf) =>
    leaf.kind === "element" && leaf.extracted ? { ...leaf, identity: undefined } : leaf,
  );
}

function addFor(analyser: Analyser, stream: Stream, clause: ForClause): Stream {
  const { relation, item } = iterate(analyser.expression(clause.value, stream.scope));
  const counted = clause.position && numbered(relation);
  const loop = {
    ...stream,
    relation: join(stream.relation, counted?.relation ?? relation),
    scope: inside(stream.scope, relation),
  };
  const next = bound(analyser, loop, clause, item);
  if (!clause.position || !counted) return next;
  return { ...next, scope: withVariable(next.scope, clause.position, scalar(counted.position)) };
}

/** Binds the clause's variable. A declared type that cannot be proved becomes a condition that raises its error. */
function bound(analyser: Analyser, stream: Stream, clause: ForClause | LetClause, value: Value): Stream {
  const { name, type, start, end } = clause;
  const scope = withVariable(stream.scope, name, value);
  if (hasType(value, clause.kind === "for" && type ? { ...type, occurrence: "*" } : type, scope))
    return { ...stream, scope };
  const variable: Expr = { kind: "variable", name, start, end };
  const clauses: Clause[] = [{ kind: "let", name, type, value: variable, start, end }];
  const check: Expr = {
    kind: "flwor",
    clauses,
    result: { kind: "literal", type: "integer", value: "1", start, end },
    start,
    end,
  };
  return {
    ...stream,
    scope,
    relation: filtered(stream.relation, { kind: "truth", value: pieceFor(analyser, check, scope) }),
  };
}

/** Whether the value is sure to match a variable's declared type. */
function hasType(value: Value, type: SequenceType | undefined, { module }: Scope): boolean {
  if (!type) return true;
  const { item, occurrence } = type;
  const { min, max } = occurrenceOf(value);
  if (
    (min === 0 && (occurrence === "" || occurrence === "+")) ||
    (max > 1 && (occurrence === "" || occurrence === "?"))
  )
    return false;
  return everyLeaf(value, (leaf) => {
    if (item.kind === "atomic")
      return (
        leaf.kind === "scalar" && derivesFrom(leaf.term.type, module.schemas.type(item.name) ?? XS.NOTATION)
      );
    const name =
      leaf.kind === "row" ? leaf.table.element.name : leaf.kind === "element" ? leaf.name : undefined;
    return (
      item.kind === "item" ||
      (item.kind === "element" && !item.typeName && name !== undefined && sameName(name, item.name ?? name))
    );
  });
}

/** Untyped values sort and group as strings. */
export function asKey(term: Term): Term {
  return term.type.primitive === "untypedAtomic" ? cast(term, XS.string) : term;
}

function orderKeys(analyser: Analyser, key: OrderSyntax, scope: Scope): OrderKey[] | undefined {
  const value = once(analyser.expression(key.value, scope));
  const known = termOf(value);
  const { descending } = key;
  if (known && !isOrdered(known.type)) return undefined;
  const term: Term = known
    ? asKey(known)
    : { kind: "atomized", type: XS.anyAtomicType, value, mode: "sortKey" };
  if (!key.emptyGreatest) return [{ kind: "orderKey", term, descending }];
  // Missing and NaN sort first, so a rank before them moves them to the end.
  const isNaN = isFloating(term.type) ? compare("ne", term, term) : FALSE;
  // Cursors hold the rank, so its values must stay.
  const rank = known
    ? caseOf(missing(term), integer(isFloating(term.type) ? 2 : 1), caseOf(isNaN, integer(1), integer(0)))
    : rankAtRunTime(analyser, key.value, value, scope);
  return [rank, term].map((part) => ({
    kind: "orderKey",
    term: part,
    descending,
  }));
}

/** `2 - count($key) - count($key[. eq .])`: 2 for no value, 1 for NaN, and 0 for any other. */
function rankAtRunTime(analyser: Analyser, key: Expr, value: Value, scope: Scope): Term {
  const span = { start: key.start, end: key.end };
  const call = (local: string, argument: Expr): Expr => ({
    kind: "call",
    name: standardName(local),
    args: [argument],
    namespaces: new Map(),
    ...span,
  });
  const [values, self]: [Expr, Expr] = [call("data", key), { kind: "contextItem", ...span }];
  const isItself: Expr = { kind: "valueComparison", operator: "eq", left: self, right: self, ...span };
  const comparable: Expr = { kind: "filter", base: values, predicates: [isItself], ...span };
  const both: Expr = { kind: "sequence", items: [values, comparable], ...span };
  const count = pieceFor(analyser, call("count", both), scope, new Map([[key, value]]));
  return calculate("subtract", integer(2), {
    kind: "atomized",
    type: XS.integer,
    value: count,
    mode: "declared",
  });
}

function addGroup(
  analyser: Analyser,
  { relation: members, scope }: Stream,
  clause: GroupClause,
  outer: Scope,
): Stream | undefined {
  const keys = clause.keys.flatMap(({ value }) => termOf(once(analyser.expression(value, scope))) ?? []);
  // A partition (`$p` in `group $x as $p by …`) reads the grouped rows again, so they must be the same each time.
  if (keys.length < clause.keys.length || isUnstable(members)) return undefined;
  const { relation, keys: keyValues } = grouped(members, keys.map(asKey));
  const groups = relation.from[0] as GroupsRange;

  let after = inside(outer, relation);
  for (const { name, value } of clause.partitions) {
    const partition = each(
      filtered(members, and(...membership(groups))),
      once(analyser.expression(value, scope)),
    );
    after = withVariable(after, name, partition.kind === "each" ? withFreshRanges(partition) : partition);
  }
  clause.keys.forEach(({ name }, index) => {
    const key = cast(required(keyValues[index], "group key"), required(keys[index], "group key").type);
    if (name) after = withVariable(after, name, scalar(key));
  });
  return { relation, scope: after, groups };
}
