import { restrictItems } from "../../access/restrict-items.js";
import type { ElementValue, Evaluated, Value } from "../../plan/algebra/value.js";
import { appendChild, createAttribute, type ElementNode } from "../../xml/node.js";
import { sameName } from "../../xml/qname.js";
import { copyNode } from "../../xml/tree.js";
import { ContentBuilder, startElement } from "../../xquery/evaluate/construct.js";
import { compileConversion } from "../../xquery/evaluate/conversion.js";
import type { CompiledExpression } from "../../xquery/evaluate/evaluator.js";
import type { Item, MaybePromise, Sequence } from "../../xquery/item.js";
import { annotate } from "../../xsd/annotate.js";
import { parseStored } from "../../xsd/lexical.js";
import { selectMember } from "../../xsd/members.js";
import type { ElementMember, Member } from "../../xsd/schema.js";
import { isNilled } from "../../xsd/typed-value.js";
import type { Reader } from "../runtime.js";
import type { Session } from "../session.js";
import { itemsAt, textAt } from "./cells.js";
import { compileCondition } from "./conditions.js";
import { compileTerm } from "./terms.js";

/** Builds the items of a value: for the evaluator, and for clients that take XML. */
export function compileValue(value: Value): Reader<Sequence> {
  switch (value.kind) {
    case "cellItems":
      return (row) => itemsAt(row, value.slot);
    case "cellRow":
      return (row, { run }) => [
        run.session.rowElement(
          value.table,
          value.slots.map((slot) => textAt(row, slot)),
        ),
      ];
    case "parameterItems":
      return (_row, { parameters }) => (parameters[value.index] as { items: Sequence } | null)?.items ?? [];
    case "scalar": {
      const read = compileTerm(value.term);
      return (row, runtime) => {
        const text = read(row, runtime);
        return text === null ? [] : [parseStored(text, value.term.type)];
      };
    }
    case "sequence": {
      const parts = value.items.map(compileValue);
      return (row, runtime) => parts.flatMap((read) => read(row, runtime));
    }
    case "if": {
      const [holds, then, otherwise] = [
        compileCondition(value.condition),
        compileValue(value.then),
        compileValue(value.otherwise),
      ];
      return (row, runtime) => (holds(row, runtime) ? then(row, runtime) : otherwise(row, runtime));
    }
    case "element":
      return compileElement(value);
    case "attribute": {
      const read = compileTerm(value.term);
      return (row, runtime) => [createAttribute(value.name, read(row, runtime) ?? "", value.declared)];
    }
    case "textNode": {
      const read = compileTerm(value.term);
      return (row, runtime) => [{ kind: "text", parent: undefined, value: read(row, runtime) ?? "" }];
    }
    case "members": {
      const read = compileValue(value.parent);
      return (row, runtime) => read(row, runtime).flatMap((parent) => childrenFor(parent, value.member));
    }
    case "converted": {
      const [read, convert] = [
        compileValue(value.value),
        compileConversion(value.sequenceType, value.module, value.what),
      ];
      return (row, runtime) => convert(read(row, runtime));
    }
    case "restricted": {
      const read = compileValue(value.value);
      return (row, runtime) =>
        restrictItems(read(row, runtime), value.restriction, runtime.run.session.access);
    }
    case "replaced": {
      const [parent, children] = [compileValue(value.parent), compileValue(value.children)];
      return (row, runtime) =>
        parent(row, runtime).map((item) =>
          item.kind === "element" ? replaceChildren(item, value.member, children(row, runtime)) : item,
        );
    }
    default:
      throw new Error(`Internal error: the planner left a value of kind ${value.kind} for memory.`);
  }
}

/** A nilled record has no fields to show, so it counts as absent. */
function childrenFor(parent: Item, member: Member): Sequence {
  if (parent.kind !== "element") return [];
  const children = selectMember(parent, member);
  const holdsRecords =
    member.kind === "element" && member.element.nillable && member.element.type.kind === "complex";
  return holdsRecords ? children.filter((child) => !isNilled(child)) : children;
}

const COPY_RULES = { construction: "preserve", preserveNamespaces: true, inheritNamespaces: true } as const;

function compileElement({ name, namespaces, content, declaration }: ElementValue): Reader<Sequence> {
  const parts = content.map((part) => ({ read: compileValue(part), fresh: isBuiltHere(part) }));
  return (row, runtime) => {
    const element = startElement(name, namespaces);
    const builder = new ContentBuilder(element, COPY_RULES, runtime.run);
    for (const { read, fresh } of parts) builder.add(read(row, runtime), fresh);
    return [declaration ? annotate(element, declaration) : element];
  };
}

/** Nodes from cells may be shared between rows, and have to be copied into a parent. */
function isBuiltHere(value: Value): boolean {
  if (value.kind === "if") return isBuiltHere(value.then) && isBuiltHere(value.otherwise);
  return value.kind === "sequence"
    ? value.items.every(isBuiltHere)
    : value.kind === "element" || value.kind === "scalar";
}

function replaceChildren(original: ElementNode, member: ElementMember, replacements: Sequence): ElementNode {
  const copy = copyNode(original);
  let pending = replacements;
  for (const child of copy.children.splice(0)) {
    if (child.kind !== "element" || !sameName(child.name, member.name)) appendChild(copy, child);
    else {
      for (const item of pending) if (item.kind === "element") appendChild(copy, copyNode(item));
      pending = [];
    }
  }
  return copy;
}

export function compileEvaluated(piece: Evaluated): Reader<MaybePromise<Sequence>> {
  const operands = piece.operands.map(compileValue);
  let compiled: CompiledExpression<Session> | undefined;
  return (row, runtime) => {
    const { run } = runtime;
    const values = operands.map((read) => read(row, runtime));
    if (piece.kind === "call") {
      run.session.keepsParents ||= piece.needsIdentity;
      return run.session.evaluator.callFunction(piece.callee, values, run);
    }
    compiled ??= run.session.evaluator.compileExpression(piece.expr, piece.module, piece.variables);
    return compiled(values.slice(0, piece.variables.length), run, values[piece.variables.length]?.[0]);
  };
}
