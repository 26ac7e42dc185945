import { required } from "../../common/errors.js";
import type { DataFunction } from "../../dataspace/model/data-service.js";
import type { Model } from "../../dataspace/model/model.js";
import { displayName, nameKey, sameName } from "../../xml/qname.js";
import { resolveFunction, type Library, type LinkedFunction } from "../../xquery/library.js";
import type { Call, Expr, FunctionDeclaration, VariableReference } from "../../xquery/syntax/ast.js";
import { XS } from "../../xsd/builtin-types.js";
import { atomicText, parseAtomic } from "../../xsd/lexical.js";
import { XS_NAMESPACE } from "../../xsd/schema.js";
import type { Condition, Occasion, Value } from "../algebra/nodes.js";
import { newRangeId } from "../algebra/ranges.js";
import { booleanTerm, integer, literal } from "../algebra/terms.js";
import { ifValue, scalar } from "../algebra/values.js";
import { treeSize } from "../algebra/walk.js";
import { restrictResult } from "../restrictions/restrict-result.js";
import type { Restrictions } from "../restrictions/restrictions.js";
import type { Analyser, AnalyserOptions } from "./analyser.js";
import { analyseArithmetic, analyseCast, analyseUnary } from "./arithmetic.js";
import { analyseBuiltin } from "./builtins.js";
import { analyseSetOperation } from "./child-sets.js";
import { analyseSequence } from "./concatenation.js";
import { analyseAttribute, analyseElement } from "./constructors.js";
import { convert } from "./convert.js";
import { analyseFlwor } from "./flwor.js";
import { needsIdentity } from "./identity.js";
import { analyseComparison, analyseCondition } from "./logic.js";
import { boundOnce, decidedOnce, once, stabilityOfCalls, type Calls } from "./once.js";
import { analyseFilter, analysePath, analyseStep } from "./paths.js";
import { pieceFor } from "./pieces.js";
import { namesOfType } from "./possible-names.js";
import { emptyScope, withVariable, type Scope } from "./scope.js";
import { callSubquery, rowsOf } from "./subquery.js";

/** Inlining copies, so a few lines can describe a tree that no plan should hold. */
const MAX_TREE_SIZE = 200_000;
const MAX_STEPS = 2_000_000;

/** The analysed result of a function without parameters. */
interface View {
  readonly value: Value;
  /** Whether access rules were applied anywhere inside it. */
  readonly isRestricted: boolean;
}

/**
 * A function without parameters reads the same wherever it is called, so it is analysed once for each kind of caller
 * and each combination of options.
 */
const VIEWS = new WeakMap<Restrictions | Model, Map<FunctionDeclaration, View>[]>();

class TooLarge extends Error {}

/**
 * View analysis: evaluates XQuery over descriptions of data instead of data. Calls are inlined and paths are taken
 * into constructors, until what is left is relations over tables and the shape of each result. Anything else becomes
 * a piece for the evaluator.
 *
 *     (for $c in CUSTOMER() return <P><Name>{ fn:data($c/NAME) }</Name></P>)[Name eq "Ann"]
 *     each(relation(from CUSTOMER, where NAME eq "Ann"), element P)
 */
export class ViewAnalyser implements Analyser {
  readonly library: Library;
  private readonly views: Map<FunctionDeclaration, View>;
  private steps = 0;
  private restrictedCalls = 0;

  constructor(
    private readonly model: Model,
    readonly options: AnalyserOptions,
  ) {
    this.library = model.library;
    const owner = options.restrictions ?? model;
    const views = VIEWS.get(owner) ?? [];
    VIEWS.set(owner, views);
    const variant = Number(options.speculative) + (options.isForPlan ? 2 : 0);
    const own = new Map<FunctionDeclaration, View>();
    this.views = options.wrongGuesses?.size ? own : (views[variant] ??= own);
  }

  /** Whether it has inlined a function that works on values which the caller may not see. */
  get seesHiddenValues(): boolean {
    return this.restrictedCalls > 0;
  }

  call(described: DataFunction, args: readonly Value[]): Value {
    const { declaration, service } = described;
    const { restrictions } = this.options;
    if (restrictions && !restrictions.admits(described)) throw restrictions.refusal(described);
    const callee = { declaration, module: service.module };
    const scope = emptyScope(service.module);
    return (
      this.bounded(() => this.inline(callee, args, scope)) ??
      this.callPiece(callee, args, scope, "it is too large to analyse")
    );
  }

  /** Runs an analysis, and gives undefined if its result would be too large. */
  bounded(analyse: () => Value | undefined): Value | undefined {
    try {
      return analyse();
    } catch (error) {
      if (error instanceof TooLarge) return undefined;
      throw error;
    }
  }

  expression(expr: Expr, scope: Scope): Value {
    const value = this.dispatch(expr, scope);
    // The tree can only explode through what is used twice: variables, the context item, views and terms.
    const mayRecur = ["variable", "contextItem", "call"].includes(expr.kind) || value.kind === "scalar";
    if (++this.steps > MAX_STEPS || (mayRecur && treeSize(value) > MAX_TREE_SIZE)) throw new TooLarge();
    // Whatever tests a term copies it, so an unstable one is sealed here.
    return value.kind === "scalar" ? once(value) : value;
  }

  conditional(condition: Expr, whenTrue: Expr, whenFalse: Expr, scope: Scope): Value {
    return ifValue(
      decidedOnce(this.condition(condition, scope)),
      this.expression(whenTrue, scope),
      this.expression(whenFalse, scope),
    );
  }

  occasionOf(calls: Calls, { turn }: Scope): Occasion | undefined {
    const stability = this.options.isForPlan ? stabilityOfCalls(this.model, calls) : "stable";
    if (stability === "stable") return undefined;
    // A new number tells this call from others in the same turn of the loops.
    return stability === "fresh" ? [integer(newRangeId()), ...turn] : [];
  }

  condition(expr: Expr, scope: Scope): Condition {
    return analyseCondition(this, expr, scope);
  }

  private dispatch(expr: Expr, scope: Scope): Value {
    switch (expr.kind) {
      case "literal":
        return scalar(literal(atomicText(parseAtomic(expr.value, XS[expr.type])), XS[expr.type]));
      case "variable":
        return scope.variables.get(nameKey(expr.name)) ?? this.prologVariable(expr, scope);
      case "contextItem":
        return scope.focus ?? pieceFor(this, expr, scope);
      case "sequence":
        return analyseSequence(this, expr.items, scope);
      case "if":
        return this.conditional(expr.condition, expr.whenTrue, expr.whenFalse, scope);
      case "call":
        return this.anyCall(expr, scope);
      case "path":
        return analysePath(this, expr, scope);
      case "step":
        return analyseStep(this, expr, scope);
      case "filter":
        return analyseFilter(this, expr, scope);
      case "setOperation":
        return analyseSetOperation(this, expr, scope);
      case "flwor":
        return analyseFlwor(this, expr, scope) ?? pieceFor(this, expr, scope);
      case "logical":
      case "quantified":
      case "generalComparison":
        return scalar(booleanTerm(this.condition(expr, scope)));
      case "valueComparison":
        return analyseComparison(this, expr, scope);
      case "arithmetic":
        return analyseArithmetic(this, expr, scope);
      case "unary":
        return analyseUnary(this, expr, scope);
      case "cast":
        return analyseCast(this, expr, scope, {
          operand: expr.operand,
          name: expr.typeName,
          optional: expr.optional,
        });
      case "element":
        return analyseElement(this, expr, scope);
      case "attribute":
        return analyseAttribute(this, expr, scope);
      default:
        return pieceFor(this, expr, scope);
    }
  }

  private prologVariable(expr: VariableReference, scope: Scope): Value {
    const declared = scope.module.syntax.variables.find(({ name }) => sameName(name, expr.name));
    return declared?.value?.kind === "literal" && !declared.type
      ? this.expression(declared.value, scope)
      : pieceFor(this, expr, scope);
  }

  private anyCall(expr: Call, scope: Scope): Value {
    const [operand] = expr.args;
    if (expr.name.uri === XS_NAMESPACE && operand)
      return analyseCast(this, expr, scope, { operand, name: expr.name, optional: true });
    const callee = resolveFunction(this.library, scope.module, expr.name, expr.args.length);
    if (!callee) return analyseBuiltin(this, expr, scope);
    return this.inline(
      callee,
      expr.args.map((arg) => this.expression(arg, scope)),
      scope,
    );
  }

  private inline(callee: LinkedFunction, args: readonly Value[], caller: Scope): Value {
    const { restrictions } = this.options;
    const described = restrictions && this.model.functionOf(callee.declaration);
    if (described && restrictions.forbids(described))
      return this.callPiece(callee, args, caller, "the caller may not use it");
    const result = this.inlineUnrestricted(callee, args, caller);
    const restriction = described && restrictions.resultOf(described);
    // The evaluator restricts the calls that it makes.
    const isEvaluated = result.kind === "call" && result.callee.declaration === callee.declaration;
    if (!restriction || isEvaluated) return result;
    this.restrictedCalls++;
    return restrictResult(result, restriction);
  }

  private inlineUnrestricted(callee: LinkedFunction, args: readonly Value[], caller: Scope): Value {
    const { declaration, module } = callee;
    const { body } = declaration;
    const toEvaluator = (why: string): Value => this.callPiece(callee, args, caller, why);
    if (this.options.isForPlan && this.model.cached.has(declaration)) return toEvaluator("it is cached");
    if (!this.options.inline) return toEvaluator("pushdown is off");
    const described = this.model.functionOf(declaration);
    const implementation = described?.hasSideEffects ? undefined : described?.implementation;
    if (implementation?.kind === "table") return rowsOf(implementation.table);
    if (implementation?.kind === "subquery")
      return callSubquery(implementation.table, callee, args, this.occasionOf({ callees: [callee] }, caller));
    if (!body) return toEvaluator("it is external");
    if (body.kind === "block") return toEvaluator("its body is an XQSE block");
    if (caller.calls.includes(declaration)) return toEvaluator("it is recursive");
    if (needsIdentity(this.library, module, body)) {
      return toEvaluator("it depends on the identity or the parents of nodes, or makes new values each time");
    }

    let view = this.views.get(declaration);
    if (!view && (args.length > 0 || this.occasionOf({ callees: [callee] }, caller)?.length))
      return this.inlineBody(callee, body, args, caller);
    if (!view) {
      const before = this.restrictedCalls;
      const value = this.inlineBody(callee, body, [], { ...caller, loops: [] });
      this.views.set(declaration, (view = { value, isRestricted: this.restrictedCalls > before }));
    }
    if (view.isRestricted) this.restrictedCalls++;
    return view.value;
  }

  private inlineBody(
    { declaration, module }: LinkedFunction,
    body: Expr,
    args: readonly Value[],
    { loops, turn, calls }: Scope,
  ): Value {
    const { name } = declaration;
    let scope: Scope = { ...emptyScope(module), loops, turn, calls: [...calls, declaration] };
    declaration.parameters.forEach((parameter, index) => {
      const what = `argument $${displayName(parameter.name)} of ${displayName(name)}()`;
      const value = convert(required(args[index], what), parameter.type, module, what);
      scope = withVariable(scope, parameter.name, boundOnce(value, parameter.name, body));
    });
    return convert(
      this.expression(body, scope),
      declaration.returnType,
      module,
      `the result of ${displayName(name)}()`,
    );
  }

  private callPiece(callee: LinkedFunction, operands: readonly Value[], caller: Scope, why: string): Value {
    const { name, body, returnType } = callee.declaration;
    return {
      kind: "call",
      callee,
      operands,
      occasion: this.occasionOf({ callees: [callee] }, caller),
      names: namesOfType(returnType),
      needsIdentity: body !== undefined && needsIdentity(this.library, callee.module, body),
      reason: `${displayName(name)}(): ${why}`,
    };
  }
}
