import { xsString } from "../../../xsd/atomic.js";
import { XS } from "../../../xsd/builtin-types.js";
import { parseAtomic } from "../../../xsd/lexical.js";
import type { Expr, SequenceExpr } from "../../syntax/ast.js";
import type { Compiler } from "../compiler.js";
import { flatMapEach, nth } from "../control.js";
import { EMPTY, type Evaluate, type Scope } from "../frame.js";
import { compileCall } from "./calls.js";
import { compileIf, compileLogical, compileQuantified, compileTypeswitch } from "./conditionals.js";
import {
  compileAttribute,
  compileComputedAttribute,
  compileComputedElement,
  compileDocument,
  compileElement,
} from "./constructors.js";
import { compileFlwor } from "./flwor.js";
import { compileComment, compileProcessingInstruction, compileText } from "./leaf-constructors.js";
import {
  compileArithmetic,
  compileGeneralComparison,
  compileNodeComparison,
  compileRange,
  compileSetOperation,
  compileUnary,
  compileValueComparison,
} from "./operators.js";
import { compileContextItem, compilePath, compileRoot, compileStep } from "./paths.js";
import { compileFilter } from "./predicates.js";
import { compileCast, compileInstanceOf, compileTreat, compileValidate } from "./types.js";
import { compileVariable } from "./variables.js";

/** Compiles an expression the ordinary way, without offering it to the host. */
export function compileByKind(expr: Expr, scope: Scope, compiler: Compiler): Evaluate {
  try {
    return dispatch(expr, scope, compiler);
  } catch (error) {
    throw compiler.place(error, expr);
  }
}

function dispatch(expr: Expr, scope: Scope, compiler: Compiler): Evaluate {
  switch (expr.kind) {
    case "literal": {
      const value = [expr.type === "string" ? xsString(expr.value) : parseAtomic(expr.value, XS[expr.type])];
      return () => value;
    }
    case "variable":
      return compileVariable(expr.name, expr, scope, compiler);
    case "contextItem":
      return compileContextItem(expr, compiler);
    case "sequence":
      return compileSequence(expr, scope, compiler);
    case "call":
      return compileCall(expr, scope, compiler);
    case "root":
      return compileRoot(expr, compiler);
    case "path":
      return compilePath(expr, scope, compiler);
    case "step":
      return compileStep(expr, scope, compiler);
    case "filter":
      return compileFilter(expr, scope, compiler);
    case "flwor":
      return compileFlwor(expr, scope, compiler);
    case "quantified":
      return compileQuantified(expr, scope, compiler);
    case "typeswitch":
      return compileTypeswitch(expr, scope, compiler);
    case "if":
      return compileIf(expr, scope, compiler);
    case "logical":
      return compileLogical(expr, scope, compiler);
    case "valueComparison":
      return compileValueComparison(expr, scope, compiler);
    case "generalComparison":
      return compileGeneralComparison(expr, scope, compiler);
    case "nodeComparison":
      return compileNodeComparison(expr, scope, compiler);
    case "arithmetic":
      return compileArithmetic(expr, scope, compiler);
    case "unary":
      return compileUnary(expr, scope, compiler);
    case "range":
      return compileRange(expr, scope, compiler);
    case "setOperation":
      return compileSetOperation(expr, scope, compiler);
    case "instanceOf":
      return compileInstanceOf(expr, scope, compiler);
    case "treat":
      return compileTreat(expr, scope, compiler);
    case "cast":
    case "castable":
      return compileCast(expr, scope, compiler);
    case "validate":
      return compileValidate(expr, scope, compiler);
    case "element":
      return compileElement(expr, scope, compiler);
    case "computedElement":
      return compileComputedElement(expr, scope, compiler);
    case "attribute":
      return compileAttribute(expr, scope, compiler);
    case "computedAttribute":
      return compileComputedAttribute(expr, scope, compiler);
    case "document":
      return compileDocument(expr, scope, compiler);
    case "text":
      return compileText(expr, scope, compiler);
    case "comment":
      return compileComment(expr, scope, compiler);
    case "processingInstruction":
      return compileProcessingInstruction(expr, scope, compiler);
  }
}

function compileSequence(expr: SequenceExpr, scope: Scope, compiler: Compiler): Evaluate {
  if (expr.items.length === 0) return () => EMPTY;
  const items = expr.items.map((item) => compiler.compile(item, scope));
  const concurrent = compiler.isConcurrent(expr);
  return (frame) => flatMapEach(items.length, frame.run, concurrent, (index) => nth(items, index)(frame));
}
