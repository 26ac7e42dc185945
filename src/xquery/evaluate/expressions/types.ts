import { DataspaceError } from "../../../common/errors.js";
import { appendChild, type DocumentNode, type ElementNode } from "../../../xml/node.js";
import { displayName } from "../../../xml/qname.js";
import { childElements, copyNode } from "../../../xml/tree.js";
import { typeName } from "../../../xsd/builtin-types.js";
import { castAtomic } from "../../../xsd/cast.js";
import { validateElement } from "../../../xsd/validate.js";
import type { Sequence } from "../../item.js";
import type { LinkedModule } from "../../library.js";
import type { Cast, TypeTest, Validate } from "../../syntax/ast.js";
import type { Compiler } from "../compiler.js";
import { atomizeOptional, compileTypeCheck } from "../conversion.js";
import { isCatchable } from "../failures.js";
import { booleanSequence, EMPTY, type Evaluate, type Scope } from "../frame.js";
import { atomicType, compileSequenceTest } from "../item-types.js";

export function compileInstanceOf(expr: TypeTest, scope: Scope, compiler: Compiler): Evaluate {
  const matches = compileSequenceTest(expr.type, compiler.module);
  return compiler.unary(expr, compiler.compile(expr.operand, scope), (value) =>
    booleanSequence(matches(value)),
  );
}

export function compileTreat(expr: TypeTest, scope: Scope, compiler: Compiler): Evaluate {
  const check = compileTypeCheck(expr.type, compiler.module, 'The operand of "treat as"', "XPDY0050");
  return compiler.unary(expr, compiler.compile(expr.operand, scope), check);
}

export function compileCast(expr: Cast, scope: Scope, compiler: Compiler): Evaluate {
  const type = atomicType(expr.typeName, compiler.module);
  const what = `The operand of a cast to ${typeName(type)}`;
  const cast = (value: Sequence): Sequence => {
    const atomic = atomizeOptional(value, what);
    if (atomic) return [castAtomic(atomic, type, expr.namespaces)];
    if (expr.optional) return EMPTY;
    throw new DataspaceError("XPTY0004", `${what} must be one value, but is an empty sequence.`);
  };
  const operand = compiler.compile(expr.operand, scope);
  if (expr.kind === "cast") return compiler.unary(expr, operand, cast);
  return compiler.unary(expr, operand, (value, { run }) => {
    try {
      cast(value);
      return booleanSequence(true);
    } catch (error) {
      if (isCatchable(error, run)) return booleanSequence(false);
      throw error;
    }
  });
}

export function compileValidate(expr: Validate, scope: Scope, compiler: Compiler): Evaluate {
  return compiler.unary(expr, compiler.compile(expr.operand, scope), (value) => {
    const [node] = value;
    if (value.length !== 1 || (node?.kind !== "element" && node?.kind !== "document")) {
      throw new DataspaceError("XQTY0030", 'The operand of "validate" must be one element or document node.');
    }
    if (node.kind === "element") return [validated(node, expr, compiler.module)];
    if (childElements(node).length !== 1 || node.children.some((child) => child.kind === "text")) {
      throw new DataspaceError("XQDY0061", "A document to validate must have one root element and no text.");
    }
    const document: DocumentNode = { kind: "document", parent: undefined, children: [] };
    for (const child of node.children) {
      appendChild(
        document,
        child.kind === "element" ? validated(child, expr, compiler.module) : copyNode(child),
      );
    }
    return [document];
  });
}

function validated(element: ElementNode, { mode }: Validate, { schemas }: LinkedModule): ElementNode {
  const name = displayName(element.name);
  const declaration = schemas.element(element.name);
  if (!declaration) {
    if (mode === "lax") return copyNode(element);
    throw new DataspaceError("XQDY0084", `No imported schema declares the element ${name}.`);
  }
  return validateElement(element, declaration, { schemas });
}
