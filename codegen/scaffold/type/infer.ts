import { locate } from "../../../src/common/location.js";
import type { FunctionLibrary } from "../../../src/dataspace/look-up/function-library.js";
import type { DataFunction } from "../../../src/dataspace/model/data-service.js";
import { dataType } from "../../../src/dataspace/services/resolve-type.js";
import { displayName, nameKey, type QName } from "../../../src/xml/qname.js";
import { dependsOnFocus } from "../../../src/xquery/evaluate/effects.js";
import { findBuiltin } from "../../../src/xquery/functions/registry.js";
import { resolveFunction, type LinkedModule } from "../../../src/xquery/library.js";
import type {
  Call,
  Expr,
  Flwor,
  FunctionDeclaration,
  SequenceType,
  Span,
  Statement,
} from "../../../src/xquery/syntax/ast.js";
import { freeVariables } from "../../../src/xquery/syntax/walk.js";
import { XS } from "../../../src/xsd/builtin-types.js";
import type { ElementDeclaration } from "../../../src/xsd/schema.js";
import { arithmeticResult, builtinResult, numeric } from "./builtin-results.js";
import { isLookUp } from "./look-ups.js";
import {
  ANY_NUMBER,
  atMostOneOf,
  atomized,
  countOf,
  either,
  mapItems,
  NEVER,
  ONE,
  oneOf,
  OPTIONAL,
  repeated,
  sequenceOf,
  single,
  slotOf,
  valueOf,
  type Count,
  type Item,
  type Shape,
} from "./shape.js";
import { select, takesWholeNames } from "./steps.js";

interface Scope {
  readonly module: LinkedModule;
  /** In cells, since XQSE assigns to them. */
  readonly variables: ReadonlyMap<string, { shape: Shape }>;
  readonly focus: Item | undefined;
}

function bind(scope: Scope, name: QName | undefined, shape: Shape): Scope {
  return name ? { ...scope, variables: new Map(scope.variables).set(nameKey(name), { shape }) } : scope;
}

function unknown({ module }: Scope, { start }: Span, problem: string, count: Count = OPTIONAL): Shape {
  return single({ kind: "unknown", problem, location: locate(module.syntax.source, start) }, count);
}

/** The shape of what a function's body gives, whatever its signature says. */
export function inferResult(target: DataFunction, library: FunctionLibrary): Shape {
  return new Inference(target, library).body(target.declaration, target.service.module, []);
}

class Inference {
  /** The functions and prolog variables that are being read. */
  private readonly open = new Set<Span>();

  constructor(
    private readonly target: DataFunction,
    private readonly library: FunctionLibrary,
  ) {}

  body(declaration: FunctionDeclaration, module: LinkedModule, args: readonly Shape[]): Shape {
    const { parameters, body, name } = declaration;
    let scope: Scope = { module, variables: new Map(), focus: undefined };
    if (!body)
      return unknown(
        scope,
        declaration,
        `${name.local}() is external, and its signature names no known type.`,
      );
    for (const [index, parameter] of parameters.entries()) {
      const given =
        args[index] ?? unknown(scope, parameter, `The parameter $${parameter.name.local} has no known type.`);
      scope = bind(
        scope,
        parameter.name,
        this.typed(parameter.type, scope, () => given),
      );
    }
    this.open.add(declaration);
    const shape = body.kind === "block" ? this.returned(body.statements, scope) : this.of(body, scope);
    this.open.delete(declaration);
    return shape;
  }

  /** The type that is being written says nothing, even where an earlier version of it exists. */
  private isOutdated(element: ElementDeclaration, module: LinkedModule): boolean {
    const { returns, service } = this.target;
    return module === service.module && "element" in returns.item && returns.item.element === element;
  }

  /** What a declared type says. Where it says only how many there are, `actual` says what they are. */
  private typed(type: SequenceType | undefined, { module }: Scope, actual: () => Shape): Shape {
    const { item, ...count } = dataType(type, module.schemas);
    if (item.kind === "empty") return [];
    if (item.kind === "atomic" && item.type !== XS.anyAtomicType) return valueOf(item.type, count);
    const declared =
      "element" in item
        ? single({ kind: "declared", name: item.element.name, declaration: item.element }, count)
        : undefined;
    if (declared && "element" in item && !this.isOutdated(item.element, module)) return declared;
    const shape = item.kind === "atomic" ? atomized(actual()) : actual();
    if (declared && shape.some((term) => term.item.kind === "unknown")) return declared;
    if (count.many) return shape;
    return count.optional ? atMostOneOf(shape) : oneOf(shape);
  }

  private of(expr: Expr, scope: Scope): Shape {
    const of = (inner: Expr): Shape => this.of(inner, scope);
    switch (expr.kind) {
      case "literal":
        return valueOf(XS[expr.type]);
      case "variable":
        return scope.variables.get(nameKey(expr.name))?.shape ?? this.prologVariable(expr.name, expr, scope);
      case "contextItem":
        return scope.focus ? single(scope.focus) : unknown(scope, expr, "There is no context item here.");
      case "sequence":
        return sequenceOf(expr.items.map(of));
      case "call":
        return this.call(expr, scope);
      case "path":
        return mapItems(of(expr.left), (focus) => this.of(expr.right, { ...scope, focus }));
      case "step": {
        const selected = scope.focus && select(scope.focus, expr);
        if (selected) return this.filtered(selected, expr.predicates, scope);
        return unknown(scope, expr, `This step on the ${expr.axis} axis cannot be followed.`);
      }
      case "filter":
        return this.filtered(of(expr.base), expr.predicates, scope);
      case "flwor":
        return this.flwor(expr, scope);
      case "if":
        return either(of(expr.whenTrue), of(expr.whenFalse));
      case "typeswitch":
        return expr.cases
          .map(({ name, type, result }) =>
            this.of(
              result,
              bind(
                scope,
                name,
                this.typed(type, scope, () => of(expr.operand)),
              ),
            ),
          )
          .reduce(either);
      case "quantified":
      case "logical":
      case "generalComparison":
      case "instanceOf":
      case "castable":
        return valueOf(XS.boolean);
      case "valueComparison":
      case "nodeComparison":
        return valueOf(XS.boolean, this.strictCount([expr.left, expr.right], scope));
      case "arithmetic":
        return arithmeticResult(expr.operator, of(expr.left), of(expr.right));
      case "unary":
        return numeric(of(expr.operand));
      case "range":
        return valueOf(XS.integer, ANY_NUMBER);
      case "setOperation": {
        const [left, right] = [of(expr.left), of(expr.right)];
        if (expr.operator === "union") return sequenceOf([left, right]);
        if (expr.operator === "intersect" || !takesWholeNames(expr)) return repeated(left, OPTIONAL);
        return left.filter(
          ({ item }) => !right.some((term) => "name" in item && slotOf(term.item) === slotOf(item)),
        );
      }
      case "treat":
        return this.typed(expr.type, scope, () => of(expr.operand));
      case "cast":
        return (
          this.cast(expr.typeName, expr.operand, scope) ?? unknown(scope, expr, "This type is not known.")
        );
      case "validate":
        return of(expr.operand);
      case "element":
      case "attribute": {
        const attributes = expr.kind === "element" ? expr.attributes : [];
        const parts = [...attributes, ...expr.content].map(of);
        const content = sequenceOf(expr.kind === "element" ? parts : parts.map(atomized));
        // `<a?>` is left out where it would be empty, so a lone value is there whenever it is.
        const isLone = expr.optional && content.filter(({ item }) => item.kind !== "attribute").length === 1;
        const present = content.map((term) =>
          isLone && term.item.kind === "value" ? { ...term, optional: false } : term,
        );
        return single(
          { kind: expr.kind === "element" ? "built" : expr.kind, name: expr.name, content: present },
          expr.optional ? OPTIONAL : ONE,
        );
      }
      case "text":
        return atomized(of(expr.content));
      case "comment":
      case "processingInstruction":
        return [];
      case "computedElement":
      case "computedAttribute":
        return unknown(scope, expr, "This name is computed, and a schema needs a fixed one.");
      case "document":
      case "root":
        return unknown(scope, expr, "A document node has no place in a schema.");
    }
  }

  private strictCount(operands: readonly Expr[], scope: Scope): Count {
    return {
      optional: operands.some((operand) => countOf(atomized(this.of(operand, scope))).optional),
      many: false,
    };
  }

  private cast(name: QName, operand: Expr, scope: Scope): Shape | undefined {
    const type = scope.module.schemas.type(name);
    return type?.kind === "simple" ? valueOf(type, this.strictCount([operand], scope)) : undefined;
  }

  private prologVariable(name: QName, use: Span, { module }: Scope): Shape {
    const scope = { module, variables: new Map(), focus: undefined };
    const variable = module.syntax.variables.find((each) => nameKey(each.name) === nameKey(name));
    const untold = unknown(scope, use, `$${displayName(name)} has no known type.`);
    if (!variable || this.open.has(variable)) return untold;
    this.open.add(variable);
    const shape = this.typed(variable.type, scope, () =>
      variable.value ? this.of(variable.value, scope) : untold,
    );
    this.open.delete(variable);
    return shape;
  }

  private call(call: Call, scope: Scope): Shape {
    const args = (): Shape[] => call.args.map((arg) => this.of(arg, scope));
    const name = displayName(call.name);
    const callee = resolveFunction(this.library, scope.module, call.name, call.args.length);
    if (!callee) {
      const [operand] = call.args;
      if (findBuiltin(call.name, call.args.length))
        return builtinResult(call.name.local, args()) ?? unknown(scope, call, `${name}() can give anything.`);
      return (
        (operand && this.cast(call.name, operand, scope)) ??
        unknown(scope, call, `There is no function ${name}().`)
      );
    }
    const { declaration, module } = callee;
    const shape = this.typed(declaration.returnType, { ...scope, module }, () => {
      if (!this.open.has(declaration)) return this.body(declaration, module, args());
      const item = declaration.returnType?.item;
      const element = item?.kind === "element" || item?.kind === "schema-element" ? item.name : undefined;
      if (!element)
        return unknown(scope, call, `${name}() calls itself, and declares no element as its result.`);
      const location = locate(scope.module.syntax.source, call.start);
      return single({ kind: "recursive", name: element, location }, ANY_NUMBER);
    });
    const known = this.library.functionOf(declaration);
    if (known?.kind === "navigate" && !known.returns.many) return atMostOneOf(shape);
    const key = known && keyOf(known);
    return key ? shape.map((term) => ({ ...term, key })) : shape;
  }

  private filtered(shape: Shape, predicates: readonly Expr[], scope: Scope): Shape {
    if (predicates.length === 0) return shape;
    const isFixed = (value: Expr): boolean => !dependsOnFocus(value) && this.isOneValue(value, scope);
    const isPosition = (predicate: Expr): boolean =>
      (predicate.kind === "call" && predicate.name.local === "last" && predicate.args.length === 0) ||
      (isFixed(predicate) &&
        this.of(predicate, scope).some(
          ({ item }) => item.kind === "value" && item.type.primitive === "integer",
        ));
    const isSingle = predicates.some(isPosition) || isLookUp(shape, predicates, undefined, isFixed);
    return isSingle ? atMostOneOf(shape) : repeated(shape, OPTIONAL);
  }

  private isOneValue(expr: Expr, scope: Scope): boolean {
    const shape = this.of(expr, scope);
    return !countOf(shape).many && shape.every(({ item }) => item.kind !== "unknown");
  }

  private flwor({ clauses, result }: Flwor, outer: Scope): Shape {
    let scope = outer;
    let { optional, many } = ONE;
    for (const [index, clause] of clauses.entries()) {
      const before = scope;
      if (clause.kind === "where") optional = true;
      else if (clause.kind === "let")
        scope = bind(
          scope,
          clause.name,
          this.typed(clause.type, scope, () => this.of(clause.value, before)),
        );
      else if (clause.kind === "for") {
        const records = this.of(clause.value, scope);
        const rest = clauses.slice(index);
        const conditions = rest.flatMap((each) => (each.kind === "where" ? [each.condition] : []));
        const isFixed = (value: Expr): boolean =>
          !rest.some((each) => "name" in each && freeVariables(value).has(nameKey(each.name))) &&
          this.isOneValue(value, before);
        optional ||= countOf(records).optional;
        many ||= countOf(records).many && !isLookUp(records, conditions, clause.name, isFixed);
        scope = bind(
          scope,
          clause.name,
          this.typed(clause.type, scope, () => oneOf(records)),
        );
        scope = bind(scope, clause.position, valueOf(XS.integer));
      } else if (clause.kind === "group") {
        for (const { name, value } of clause.partitions)
          scope = bind(scope, name, repeated(this.of(value, before), { optional: false, many }));
        for (const { name, value } of clause.keys)
          scope = bind(
            scope,
            name,
            atomized(this.of(value, before)).map((term) => ({ ...term, many: false })),
          );
      }
    }
    return repeated(this.of(result, scope), { optional, many });
  }

  /** What the `return value` statements give. A variable may hold whatever was assigned to it so far. */
  private returned(statements: readonly (Statement | undefined)[], outer: Scope): Shape {
    let scope = outer;
    let result = NEVER;
    const include = (inner: Scope, ...nested: (Statement | undefined)[]): void => {
      result = either(result, this.returned(nested, inner));
    };
    for (const statement of statements) {
      const before = scope;
      switch (statement?.kind) {
        case "return":
          result = either(result, this.of(statement.value, scope));
          break;
        case "declare": {
          const { name, type, value } = statement;
          scope = bind(
            scope,
            name,
            this.typed(type, scope, () => (value ? this.of(value, before) : [])),
          );
          break;
        }
        case "set": {
          const cell = scope.variables.get(nameKey(statement.name));
          if (cell) cell.shape = either(cell.shape, this.of(statement.value, scope));
          break;
        }
        case "block":
          include(scope, ...statement.statements);
          break;
        case "ifStatement":
          include(scope, statement.whenTrue, statement.whenFalse);
          break;
        // A loop is read twice, since a second round sees what the first has assigned.
        case "while":
          include(scope, statement.body, statement.body);
          break;
        case "iterate": {
          const inner = bind(scope, statement.name, oneOf(this.of(statement.value, scope)));
          include(bind(inner, statement.position, valueOf(XS.integer)), statement.body, statement.body);
          break;
        }
        case "try":
          include(scope, statement.body);
          for (const { variables, body } of statement.catches)
            include(
              variables.reduce((inner, name) => bind(inner, name, valueOf(XS.string, OPTIONAL)), scope),
              body,
            );
          break;
        default:
      }
    }
    return result;
  }
}

/** The declared key of the records that a read function gives, where it is made of their own child elements. */
function keyOf({ kind, service, returns: { item } }: DataFunction): QName[] | undefined {
  if (kind !== "read" || item.kind !== "element" || item.element !== service.element) return undefined;
  const fields = service.key?.fields ?? [];
  const names = fields.flatMap(([member, deeper]) =>
    member?.kind === "element" && !deeper ? [member.name] : [],
  );
  return names.length > 0 && names.length === fields.length ? names : undefined;
}
