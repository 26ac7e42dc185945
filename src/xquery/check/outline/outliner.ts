import { nameKey, sameName } from "../../../xml/qname.js";
import type { ElementDeclaration, Member } from "../../../xsd/schema.js";
import { resolveFunction, type Library, type LinkedFunction } from "../../library.js";
import { FN_NAMESPACE } from "../../namespaces.js";
import type {
  Clause,
  Expr,
  Flwor,
  SequenceType,
  Step,
  Typeswitch,
  VariableDeclaration,
  VariableReference,
} from "../../syntax/ast.js";
import { childExpressions } from "../../syntax/walk.js";
import { outlineBuiltin } from "./builtins.js";
import { branches } from "./conditions.js";
import { outlineComputed, outlineConstructor } from "./constructors.js";
import type { ExpressionOutliner } from "./expression-outliner.js";
import {
  allOf,
  atomic,
  atomized,
  computedFrom,
  constant,
  EMPTY,
  isSure,
  ITEM,
  MAYBE_VALUE,
  oneOf,
  optional,
  present,
  UNKNOWN,
  type Outline,
} from "./outline.js";
import { bound, entryOf, learnedOf, type Place } from "./place.js";
import { outlineBlock } from "./statements.js";
import { castTo, converted, declaredElement, ofType, stepFrom, typedElement } from "./typed.js";

/** For one function with all that it calls. What lies beyond is unknown. */
const MAX_STEPS = 20_000;
/** A function is read once more inside itself, which shows its results as its own children. */
const MAX_RECURSION = 2;
const MAX_CALL_DEPTH = 40;

export interface OutlinerOptions {
  /** Told of each value that is passed, returned, assigned or validated as an element of a schema. */
  readonly onTyped?: (value: Outline, declaration: ElementDeclaration, place: Place) => void;
  /** Whether a source's records may lack a member in spite of their schema. */
  readonly isRemoved?: (member: Member) => boolean;
}

/**
 * Reads a function, XQSE included, for the elements that it can give and those that it always gives. Unlike view
 * analysis it keeps nothing of how values are computed, and so can follow code that only the evaluator runs.
 */
export class Outliner implements ExpressionOutliner {
  private steps = 0;
  private readonly prologValues = new Map<VariableDeclaration, Outline>();

  constructor(
    private readonly library: Library,
    private readonly options: OutlinerOptions = {},
  ) {}

  get isSpent(): boolean {
    return this.steps > MAX_STEPS;
  }

  /** For any arguments that its signature allows. */
  result(callee: LinkedFunction): Outline {
    const { declaration, module } = callee;
    this.steps = 0;
    return this.call(
      callee,
      declaration.parameters.map(({ type }) => ofType(type, module.schemas)),
      [],
    );
  }

  expression(expr: Expr, place: Place): Outline {
    if (++this.steps > MAX_STEPS) return UNKNOWN;
    const of = (inner: Expr): Outline => this.expression(inner, place);
    const learned =
      expr.kind === "path" || expr.kind === "call" ? learnedOf(place, "outline", expr) : undefined;
    if (learned) return learned;
    switch (expr.kind) {
      case "literal":
        return constant(expr.type === "string" ? expr.value : Number(expr.value));
      case "variable":
        return place.variables.get(nameKey(expr.name)) ?? this.prologVariable(expr, place);
      case "contextItem":
        return place.focus ?? UNKNOWN;
      case "sequence":
        return allOf(expr.items.map(of));
      case "if": {
        const { whenTrue, whenFalse } = branches(this, expr.condition, place);
        return oneOf([
          ...whenTrue.map((way) => this.expression(expr.whenTrue, way)),
          ...whenFalse.map((way) => this.expression(expr.whenFalse, way)),
        ]);
      }
      case "typeswitch":
        return this.typeswitch(expr, place);
      case "flwor":
        return this.flwor(expr, 0, place);
      case "call": {
        const callee = resolveFunction(this.library, place.module, expr.name, expr.args.length);
        return callee ? this.call(callee, expr.args.map(of), place.calls) : outlineBuiltin(this, expr, place);
      }
      case "path": {
        const parents = of(expr.left);
        const children = this.expression(expr.right, { ...place, focus: present(parents) });
        return isSure(parents, ITEM) ? children : optional(children);
      }
      case "step":
        return filtered(this.step(expr, place.focus ?? UNKNOWN), expr.predicates);
      case "filter":
        return filtered(of(expr.base), expr.predicates);
      case "setOperation":
        return expr.operator === "union" ? allOf([of(expr.left), of(expr.right)]) : UNKNOWN;
      case "treat":
        return this.convert(of(expr.operand), expr.type, place);
      case "validate":
        return this.validated(of(expr.operand), place);
      case "cast":
        return expr.optional ? castTo(of(expr.operand), expr.typeName, place.module.schemas) : atomic(true);
      case "arithmetic":
      case "unary":
        return computedFrom(childExpressions(expr).map(of));
      case "range": {
        const [from, to] = [of(expr.left).constant, of(expr.right).constant];
        return from !== undefined && to !== undefined && from <= to ? atomic(true) : MAYBE_VALUE;
      }
      case "element":
      case "attribute":
        return outlineConstructor(this, expr, place);
      case "computedElement":
      case "computedAttribute":
        return outlineComputed(this, expr, place);
      case "text":
        return atomized(of(expr.content));
      case "comment":
      case "processingInstruction":
        return EMPTY;
      case "document":
      case "root":
        return UNKNOWN;
      default:
        return atomic(true);
    }
  }

  convert(value: Outline, type: SequenceType | undefined, place: Place): Outline {
    if (!type) return value;
    const declaration = declaredElement(type, place.module.schemas);
    if (declaration) this.options.onTyped?.(value, declaration, place);
    return converted(value, type, place.module.schemas);
  }

  private call(
    { declaration, module }: LinkedFunction,
    args: readonly Outline[],
    calls: Place["calls"],
  ): Outline {
    const { parameters, body, returnType } = declaration;
    const entry = entryOf(module, [...calls, declaration]);
    const place = parameters.reduce(
      (outer, { name, type }, index) => bound(outer, name, this.convert(args[index] ?? UNKNOWN, type, entry)),
      entry,
    );
    if (!body) return ofType(returnType, module.schemas);
    const recursion = calls.filter((caller) => caller === declaration).length;
    if (recursion >= MAX_RECURSION || calls.length >= MAX_CALL_DEPTH) return UNKNOWN;
    const result = body.kind === "block" ? outlineBlock(this, body, place) : this.expression(body, place);
    return this.convert(result, returnType, place);
  }

  private prologVariable({ name }: VariableReference, { module, calls }: Place): Outline {
    const declared = module.syntax.variables.find((variable) => sameName(variable.name, name));
    if (!declared?.value) return UNKNOWN;
    const known = this.prologValues.get(declared);
    if (known) return known;
    // A variable that depends on itself is an error, which must not send this round in circles.
    this.prologValues.set(declared, UNKNOWN);
    const entry = entryOf(module, calls);
    const value = this.convert(this.expression(declared.value, entry), declared.type, entry);
    this.prologValues.set(declared, value);
    return value;
  }

  private typeswitch({ operand, cases }: Typeswitch, place: Place): Outline {
    this.expression(operand, place);
    return oneOf(
      cases.map(({ name, result }) => this.expression(result, name ? bound(place, name, UNKNOWN) : place)),
    );
  }

  private flwor(expr: Flwor, index: number, place: Place): Outline {
    const clause: Clause | undefined = expr.clauses[index];
    if (!clause || this.isSpent) return this.expression(expr.result, place);
    const rest = (way: Place): Outline => this.flwor(expr, index + 1, way);
    const of = (inner: Expr): Outline => this.expression(inner, place);
    switch (clause.kind) {
      case "let":
        return rest(bound(place, clause.name, this.convert(of(clause.value), clause.type, place)));
      case "for": {
        const items = of(clause.value);
        const inside = bound(place, clause.name, present(items));
        const results = rest(clause.position ? bound(inside, clause.position, atomic(true)) : inside);
        return isSure(items, ITEM) ? results : optional(results);
      }
      case "where": {
        const { whenTrue, whenFalse } = branches(this, clause.condition, place);
        return oneOf([...whenTrue.map(rest), ...whenFalse.map(() => EMPTY)]);
      }
      case "group": {
        let after = place;
        for (const { name, value } of clause.partitions) after = bound(after, name, of(value));
        for (const { name, value } of clause.keys) if (name) after = bound(after, name, atomized(of(value)));
        return rest(after);
      }
      case "orderBy":
        return rest(place);
    }
  }

  private step({ axis, test }: Step, parents: Outline): Outline {
    if (test.kind !== "name" || (axis !== "child" && axis !== "attribute")) return UNKNOWN;
    const kind = axis === "child" ? "element" : "attribute";
    return stepFrom(parents, { kind, name: test.name }, this.options.isRemoved ?? (() => false));
  }

  /** What is not as its schema says does not get through. */
  private validated(value: Outline, place: Place): Outline {
    const results = value.nodes.map((node) => {
      const declaration = place.module.schemas.element(node.name);
      if (declaration) this.options.onTyped?.({ ...value, nodes: [node] }, declaration, place);
      return declaration ? typedElement(declaration) : UNKNOWN;
    });
    return oneOf(value.isOpen || results.length === 0 ? [...results, UNKNOWN] : results);
  }
}

function filtered(items: Outline, predicates: readonly Expr[]): Outline {
  if (predicates.some(choosesByName)) return UNKNOWN;
  return predicates.every(takesAnEnd) ? items : optional(items);
}

/** `[1]` and `[last()]`. */
function takesAnEnd(predicate: Expr): boolean {
  if (predicate.kind === "literal") return predicate.value === "1";
  return predicate.kind === "call" && predicate.name.uri === FN_NAMESPACE && predicate.name.local === "last";
}

function choosesByName(expr: Expr): boolean {
  const asksName = expr.kind === "call" && /^((local-|node-)?name|namespace-uri)$/.test(expr.name.local);
  const testsItself = expr.kind === "instanceOf" || (expr.kind === "step" && expr.axis === "self");
  return asksName || testsItself || childExpressions(expr).some(choosesByName);
}
