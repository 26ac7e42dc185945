import { XS } from "../../xsd/builtin-types.js";
import type { Primitive, SimpleType } from "../../xsd/schema.js";
import { mayFail } from "./failure.js";
import { sameNode } from "./fingerprint.js";
import type { Condition, Operator, Term } from "./nodes.js";

/** Builders of terms. Each simplifies what it can, so that equal things look equal and SQL stays plain. */

export function literal(value: string | null, type: SimpleType): Term {
  return { kind: "literal", type, value };
}

export function integer(value: number | bigint): Term {
  return literal(String(value), XS.integer);
}

export function missingTerm(type: SimpleType): Term {
  return literal(null, type);
}

export function isMissingTerm(term: Term): boolean {
  return term.kind === "literal" && term.value === null;
}

export function isExactNumber({ primitive }: SimpleType): boolean {
  return primitive === "integer" || primitive === "decimal";
}

export function isFloating({ primitive }: SimpleType): boolean {
  return primitive === "float" || primitive === "double";
}

export function isNumber(type: SimpleType): boolean {
  return isExactNumber(type) || isFloating(type);
}

export function isText({ primitive }: SimpleType): boolean {
  return primitive === "string" || primitive === "anyURI" || primitive === "untypedAtomic";
}

const ONE_TEXT_PER_VALUE: ReadonlySet<Primitive> = new Set<Primitive>([
  "string",
  "untypedAtomic",
  "anyURI",
  "boolean",
  "integer",
  "decimal",
  "hexBinary",
  "base64Binary",
]);

/** Whether equal values always have equal text. Not so for types with time zones, signed zeros or NaN. */
export function isEqualByText({ primitive }: SimpleType): boolean {
  return ONE_TEXT_PER_VALUE.has(primitive);
}

/** Whether the canonical text of a value of one type is that of the other too. */
export function keepsText(from: SimpleType, to: SimpleType): boolean {
  return (
    from.primitive === to.primitive ||
    (from.primitive === "integer" && to.primitive === "decimal") ||
    (isText(from) && (to.primitive === "string" || to.primitive === "untypedAtomic"))
  );
}

export function operation(operator: Operator, operands: readonly Term[], type: SimpleType): Term {
  return operands.some(isMissingTerm) ? missingTerm(type) : { kind: "operation", type, operator, operands };
}

/**
 * The term without its labels. A label is a cast that changes the type's name but not the text, as from `xs:int` to
 * `xs:decimal`.
 */
export function unlabelled(term: Term): Term {
  if (term.kind !== "operation" || term.operator !== "cast") return term;
  const [operand] = term.operands;
  return operand && keepsText(operand.type, term.type) ? unlabelled(operand) : term;
}

export function cast(term: Term, type: SimpleType): Term {
  if (term.type === type) return term;
  // Casting inside the branches keeps their conditions in sight of `compare`.
  if (term.kind === "case")
    return { ...term, type, then: cast(term.then, type), otherwise: cast(term.otherwise, type) };
  if (!keepsText(term.type, type)) return operation("cast", [beforeText(term, type) ?? term], type);
  if (term.kind === "literal") return literal(term.value, type);
  if (term.kind === "coalesce")
    return { ...term, type, operands: term.operands.map((each) => cast(each, type)) };
  const inner = unlabelled(term);
  if (inner.type === type) return inner;
  return operation("cast", [keepsText(inner.type, type) ? inner : term], type);
}

/** Finds `$n` in `xs:decimal(fn:string($n))`, where casting `$n` straight to `type` gives the same value. */
function beforeText(term: Term, type: SimpleType): Term | undefined {
  const written = unlabelled(term);
  if (written.kind !== "operation" || written.operator !== "cast" || !isText(written.type)) return undefined;
  const [value] = written.operands;
  return value && (keepsText(value.type, type) || (isExactNumber(value.type) && isFloating(type)))
    ? value
    : undefined;
}

export function mayBeMissing(term: Term): boolean {
  switch (term.kind) {
    case "literal":
      return term.value === null;
    case "column":
      return term.column.nullable;
    case "operation":
      return term.operands.some(mayBeMissing);
    case "coalesce":
      return term.operands.every(mayBeMissing);
    case "case":
      return mayBeMissing(term.then) || mayBeMissing(term.otherwise);
    case "aggregate":
      return term.function !== "count";
    case "groupAggregate":
      return term.function !== "count" && term.function !== "position";
    case "parameter":
    case "cursorValue":
      return term.optional;
    case "position":
    case "branch":
      return false;
    case "groupKey":
    case "bind":
    case "cell":
    case "atomized":
      return true;
  }
}

export function coalesce(term: Term, fallback: Term): Term {
  if (!mayBeMissing(term) || isMissingTerm(fallback)) return term;
  if (isMissingTerm(term)) return cast(fallback, term.type);
  if (
    term.kind === "case" &&
    isMissingTerm(term.otherwise) &&
    onlyHides(term.condition, term.then, fallback)
  ) {
    return coalesce(term.then, fallback);
  }
  return { kind: "coalesce", type: term.type, operands: [term, fallback] };
}

/**
 * Whether the condition is `term ne value`. Reading `<A?>{ $x }</A>` as a string gives "`$x` if it is not empty, else
 * the empty string", in which that test does nothing.
 */
function onlyHides(condition: Condition, term: Term, value: Term): boolean {
  return (
    condition.kind === "compare" &&
    condition.operator === "ne" &&
    isAmong(term, [condition.left]) &&
    sameNode(condition.right, value)
  );
}

/** The parts of an `and`, or else the condition alone. */
export function conjuncts(condition: Condition): readonly Condition[] {
  return condition.kind === "and" ? condition.operands : [condition];
}

/** The terms that have a value wherever the condition holds. */
export function presentUnder(condition: Condition): Term[] {
  return conjuncts(condition).flatMap((part) => {
    if (part.kind === "compare") return [part.left, part.right];
    if (part.kind === "in" || part.kind === "text") return [part.term];
    return part.kind === "not" && part.operand.kind === "missing" ? [part.operand.term] : [];
  });
}

function isAmong(term: Term, terms: readonly Term[]): boolean {
  return terms.some((other) => sameNode(unlabelled(term), unlabelled(other)));
}

function assumingPresent(term: Term, present: readonly Term[]): Term {
  const first = term.kind === "coalesce" ? term.operands[0] : undefined;
  return first && isAmong(first, present) ? first : term;
}

/** Whether `term` is missing, and raises no error, whenever `operand` is missing: `$n + 1` without `$n`. */
function isMissingWithout(term: Term, operand: Term): boolean {
  if (isAmong(term, [operand])) return true;
  if (term.kind !== "operation") return false;
  // The other operands are computed all the same.
  const cause = term.operands.find((inner) => isMissingWithout(inner, operand));
  return cause !== undefined && !term.operands.some((inner) => inner !== cause && mayFail(inner));
}

/** `if (condition) then whenTrue else otherwise`. Both branches have one type, or one of them is missing. */
export function caseOf(condition: Condition, whenTrue: Term, otherwise: Term): Term {
  if ("operands" in condition && condition.operands.length === 0)
    return condition.kind === "and" ? whenTrue : otherwise;
  const then = assumingPresent(whenTrue, presentUnder(condition));
  if (sameNode(then, otherwise)) return then;
  const type = isMissingTerm(then) ? otherwise.type : then.type;
  const onlyAsksForOperands = conjuncts(condition).every(
    (part) =>
      part.kind === "not" && part.operand.kind === "missing" && isMissingWithout(then, part.operand.term),
  );
  if (isMissingTerm(otherwise) && (onlyAsksForOperands || isMissingTerm(then))) return then;
  return { kind: "case", type, condition, then: cast(then, type), otherwise: cast(otherwise, type) };
}

/** The term where the condition holds, and missing elsewhere. */
export function guarded(condition: Condition, term: Term): Term {
  return caseOf(condition, term, missingTerm(term.type));
}

export function booleanTerm(condition: Condition): Term {
  return caseOf(condition, literal("true", XS.boolean), literal("false", XS.boolean));
}
