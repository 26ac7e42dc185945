import { DataspaceError } from "../../../common/errors.js";
import { sameName, type QName } from "../../../xml/qname.js";
import { isNumeric, type Atomic } from "../../../xsd/atomic.js";
import { equalityKey } from "../../../xsd/compare.js";
import { toNumber } from "../../../xsd/values/numeric.js";
import type { Item, MaybePromise, Sequence } from "../../item.js";
import { FN_NAMESPACE } from "../../namespaces.js";
import { atomize } from "../../operators/atomize.js";
import type { Clause, Expr, ForClause } from "../../syntax/ast.js";
import type { Compiler } from "../compiler.js";
import { allowUnawaited } from "../control.js";
import { bind, declare, EMPTY, withFocus, type Frame, type Scope } from "../frame.js";

/**
 * The indexes of the items that can satisfy an equality, or `undefined` if all must be tried. It only
 * narrows a loop: the condition itself is still evaluated for each candidate.
 */
type LookUp = (items: Sequence, frame: Frame) => readonly number[] | undefined;

/** Within a family, `eq` and `=` never fail, and hold only when the join keys are the same. */
type Family = Atomic["primitive"];

interface Index {
  readonly family: Family | undefined;
  /** The key of each item. */
  readonly keys: readonly (string | undefined)[];
  readonly positions: ReadonlyMap<string, readonly number[]>;
}

interface Equality {
  readonly key: Expr;
  readonly probe: Expr;
}

/** The items that can satisfy one equality. */
interface Match {
  readonly positions: readonly number[];
  includes(position: number): boolean;
}

type Matcher = (items: Sequence, frame: Frame) => Match | undefined;

const NO_MATCH: Match = { positions: EMPTY, includes: () => false };

/** Where a plain path starts: at a variable or at the context item. */
type Origin = QName | "focus";

const MIN_INDEXED_ITEMS = 16;

/** For `for $b in $items ... where $b/KEY eq $a/KEY`, given the clauses that follow the `for`. */
export function compileJoinIndex(
  clause: ForClause,
  following: readonly Clause[],
  scope: Scope,
  compiler: Compiler,
): LookUp | undefined {
  if (clause.type || compiler.effect(following) === "writes") return undefined;
  const isItem = (origin: Origin): boolean => origin !== "focus" && sameName(origin, clause.name);
  const boundLater = [clause.name, clause.position];
  const isOuter = (origin: Origin): boolean =>
    origin !== "focus" && !boundLater.some((name) => name && sameName(name, origin));
  const equalities: Equality[] = [];
  for (const later of following) {
    if (later.kind === "group" || later.kind === "orderBy") break;
    if (later.kind === "where") {
      equalities.push(...findEqualities(later.condition, isItem, isOuter));
      continue;
    }
    const names = [later.name, later.kind === "for" ? later.position : undefined];
    if (names.some((name) => name && isItem(name))) break;
    boundLater.push(...names);
  }
  return matchingAll(
    equalities.map((equality) => {
      const key = compiler.compile(equality.key, declare(scope, clause.name));
      return indexedBy((item, frame) => key(bind(frame, [item])), compiler.compile(equality.probe, scope));
    }),
  );
}

/** For `$items[KEY eq $a/KEY]`. */
export function compileFilterIndex(predicate: Expr, scope: Scope, compiler: Compiler): LookUp | undefined {
  if (compiler.effect(predicate) === "writes") return undefined;
  const equalities = findEqualities(
    predicate,
    (origin) => origin === "focus",
    (origin) => origin !== "focus",
  );
  return matchingAll(
    equalities.map((equality) => {
      const key = compiler.compile(equality.key, scope);
      return indexedBy(
        (item, frame) => key(withFocus(frame, { item, position: 1, size: 1 })),
        compiler.compile(equality.probe, scope),
      );
    }),
  );
}

/** One part of a composite key may say little, so the search starts from the part that says most. */
function matchingAll(matchers: readonly Matcher[]): LookUp | undefined {
  if (matchers.length === 0) return undefined;
  return (items, frame) => {
    if (items.length < MIN_INDEXED_ITEMS) return undefined;
    const [fewest, ...others] = matchers
      .flatMap((matcher) => matcher(items, frame) ?? [])
      .sort((a, b) => a.positions.length - b.positions.length);
    return fewest?.positions.filter((position) => others.every((other) => other.includes(position)));
  };
}

function originOf(expr: Expr): Origin | undefined {
  switch (expr.kind) {
    case "variable":
      return expr.name;
    case "contextItem":
      return "focus";
    case "step":
      return expr.predicates.length === 0 && (expr.axis === "child" || expr.axis === "attribute")
        ? "focus"
        : undefined;
    case "path":
      return originOf(expr.right) === "focus" ? originOf(expr.left) : undefined;
    case "call":
      return sameName(expr.name, { uri: FN_NAMESPACE, local: "data" })
        ? expr.args[0] && originOf(expr.args[0])
        : undefined;
    default:
      return undefined;
  }
}

function findEqualities(
  condition: Expr,
  isItem: (origin: Origin) => boolean,
  isOuter: (origin: Origin) => boolean,
): Equality[] {
  if (condition.kind === "logical" && condition.operator === "and") {
    return [condition.left, condition.right].flatMap((part) => findEqualities(part, isItem, isOuter));
  }
  if (condition.kind !== "valueComparison" && condition.kind !== "generalComparison") return [];
  const left = originOf(condition.left);
  const right = originOf(condition.right);
  if (condition.operator !== "eq" || !left || !right) return [];
  if (isItem(left) && isOuter(right)) return [{ key: condition.left, probe: condition.right }];
  return isItem(right) && isOuter(left) ? [{ key: condition.right, probe: condition.left }] : [];
}

function familyOf({ primitive }: Atomic): Family {
  if (primitive === "untypedAtomic") return "string";
  return primitive === "integer" || primitive === "decimal" ? "double" : primitive;
}

/** Numbers meet as doubles, as a `NUMBER` key and its foreign key often have different types. */
function joinKey(value: Atomic): string {
  return isNumeric(value) ? String(toNumber(value)) : equalityKey(value);
}

/** The operand's values, unless it waits or fails: then the plain loop deals with it. */
function valuesNow(operand: () => MaybePromise<Sequence>): readonly Atomic[] | undefined {
  try {
    const value = operand();
    if (!(value instanceof Promise)) return atomize(value);
    allowUnawaited(value);
  } catch (error) {
    if (!(error instanceof DataspaceError)) throw error;
  }
  return undefined;
}

function buildIndex(items: Sequence, keyOf: (item: Item) => MaybePromise<Sequence>): Index | undefined {
  const positions = new Map<string, number[]>();
  const keys: (string | undefined)[] = [];
  let family: Family | undefined;
  for (const [index, item] of items.entries()) {
    const values = valuesNow(() => keyOf(item));
    if (!values || values.length > 1) return undefined;
    const [value] = values;
    if (!value) continue;
    family ??= familyOf(value);
    if (familyOf(value) !== family) return undefined;
    const key = joinKey(value);
    keys[index] = key;
    const bucket = positions.get(key);
    if (bucket) bucket.push(index);
    else positions.set(key, [index]);
  }
  return { family, keys, positions };
}

/** A sequence is indexed when it is searched for the second time, and the index lives as long as it does. */
function indexedBy(
  keyOf: (item: Item, frame: Frame) => MaybePromise<Sequence>,
  probe: (frame: Frame) => MaybePromise<Sequence>,
): Matcher {
  const indexes = new WeakMap<Sequence, Index | "seen once" | "unsuitable">();
  return (items, frame) => {
    let index = indexes.get(items);
    if (index === undefined || index === "seen once") {
      index = index ? (buildIndex(items, (item) => keyOf(item, frame)) ?? "unsuitable") : "seen once";
      indexes.set(items, index);
    }
    if (typeof index === "string") return undefined;
    const values = valuesNow(() => probe(frame));
    if (!values || values.length > 1) return undefined;
    const [value] = values;
    if (!value || !index.family) return NO_MATCH;
    if (familyOf(value) !== index.family) return undefined;
    const { keys, positions } = index;
    const key = joinKey(value);
    return { positions: positions.get(key) ?? EMPTY, includes: (position) => keys[position] === key };
  };
}
