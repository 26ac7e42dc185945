import { DataspaceError } from "../../../common/errors.js";
import { isNCName } from "../../../xml/names.js";
import type { Atomic } from "../../../xsd/atomic.js";
import { atomicText } from "../../../xsd/lexical.js";
import type { Sequence } from "../../item.js";
import { atomize } from "../../operators/atomize.js";
import type { ContentConstructor, ProcessingInstructionConstructor } from "../../syntax/ast.js";
import type { Compiler } from "../compiler.js";
import { nth } from "../control.js";
import { atomizeOptional } from "../conversion.js";
import { EMPTY, type Evaluate, type Scope } from "../frame.js";
import type { Run } from "../run.js";

const LEADING_SPACE = /^[ \t\r\n]+/;

export function trimmed(text: string): string {
  return text.replace(LEADING_SPACE, "").replace(/(?<![ \t\r\n])[ \t\r\n]+$/, "");
}

/** The value of a new node without children. Spaces go between the values of a part, not between parts. */
export function joinedText(parts: readonly Sequence[], run: Run): string {
  let text = "";
  const append = (atomic: Atomic, index: number): void => {
    const added = (index > 0 ? " " : "") + atomicText(atomic);
    run.checkString(text.length + added.length);
    text += added;
  };
  for (const part of parts) atomize(part).forEach(append);
  run.countNode(text.length);
  return text;
}

export function compileText(expr: ContentConstructor, scope: Scope, compiler: Compiler): Evaluate {
  return compiler.unary<Sequence>(expr, compiler.compile(expr.content, scope), (content, { run }) => {
    const atomics = atomize(content);
    return atomics.length === 0
      ? EMPTY
      : [{ kind: "text", parent: undefined, value: joinedText([atomics], run) }];
  });
}

export function compileComment(expr: ContentConstructor, scope: Scope, compiler: Compiler): Evaluate {
  return compiler.unary<Sequence>(expr, compiler.compile(expr.content, scope), (content, { run }) => {
    const value = joinedText([content], run);
    if (value.includes("--") || value.endsWith("-")) {
      throw new DataspaceError("XQDY0072", 'A comment cannot contain "--" or end in "-".');
    }
    return [{ kind: "comment", parent: undefined, value }];
  });
}

export function compileProcessingInstruction(
  expr: ProcessingInstructionConstructor,
  scope: Scope,
  compiler: Compiler,
): Evaluate {
  return compiler.nary<Sequence>(expr, [expr.target, expr.content], scope, (values, { run }) => {
    const target = targetOf(nth(values, 0));
    const value = joinedText(values.slice(1), run).replace(LEADING_SPACE, "");
    if (value.includes("?>"))
      throw new DataspaceError("XQDY0026", 'A processing instruction cannot contain "?>".');
    return [{ kind: "processing-instruction", parent: undefined, target, value }];
  });
}

function targetOf(value: Sequence): string {
  const what = "The target of a processing instruction";
  const atomic = atomizeOptional(value, what);
  if (atomic?.primitive !== "string" && atomic?.primitive !== "untypedAtomic") {
    throw new DataspaceError("XPTY0004", `${what} must be a string.`);
  }
  const target = trimmed(atomic.value);
  if (!isNCName(target)) throw new DataspaceError("XQDY0041", `${what} must be a name, not "${target}".`);
  if (target.toLowerCase() === "xml") throw new DataspaceError("XQDY0064", `${what} cannot be "${target}".`);
  return target;
}
