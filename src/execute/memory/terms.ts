import type { Term } from "../../plan/algebra/nodes.js";
import { keepsText, unlabelled } from "../../plan/algebra/terms.js";
import { atomizeOptional } from "../../xquery/evaluate/conversion.js";
import type { Atomic } from "../../xsd/atomic.js";
import { XS } from "../../xsd/builtin-types.js";
import { atomicText } from "../../xsd/lexical.js";
import { readCursor } from "../cursor.js";
import type { Reader } from "../runtime.js";
import { toAtomic } from "./atomics.js";
import { atomizedText } from "./atomized.js";
import { textAt } from "./cells.js";
import { compileCondition } from "./conditions.js";
import { compileOperation } from "./operations.js";
import { compileValue } from "./values.js";

export function compileTerm(labelled: Term): Reader<string | null> {
  const term = unlabelled(labelled);
  switch (term.kind) {
    case "literal":
      return () => term.value;
    case "cell":
      return (row) => textAt(row, term.slot);
    case "parameter":
      return (_row, { parameters }) => (parameters[term.index] ?? null) as string | null;
    case "cursorValue": {
      const read = remembering((cursor: string) => readCursor(cursor, term));
      return (_row, { parameters }) => read(parameters[term.parameter] as string);
    }
    case "coalesce": {
      const operands = term.operands.map(compileTerm);
      return (row, runtime) =>
        operands.reduce<string | null>((found, read) => found ?? read(row, runtime), null);
    }
    case "case": {
      const [holds, then, otherwise] = [
        compileCondition(term.condition),
        compileTerm(term.then),
        compileTerm(term.otherwise),
      ];
      return (row, runtime) => (holds(row, runtime) ? then(row, runtime) : otherwise(row, runtime));
    }
    case "atomized": {
      const read = compileValue(term.value);
      return (row, runtime) => atomizedText(read(row, runtime), term);
    }
    case "operation":
      return compileOperationTerm(term);
    default:
      throw new Error(`Internal error: the planner left a term of kind ${term.kind} for memory.`);
  }
}

function compileOperationTerm({
  operator,
  operands,
  type,
}: Term & { kind: "operation" }): Reader<string | null> {
  const [only] = operands;
  // Canonical text is what a cast to a string gives.
  if (operator === "cast" && only && keepsText(type, XS.string)) return compileTerm(only);
  const readers = operands.map(compileAtomic);
  const apply = compileOperation(operator, operands.length, type);
  return (row, runtime) => {
    const values = readers.map((read) => read(row, runtime));
    return values.every((value) => value !== undefined) ? atomicText(apply(values)) : null;
  };
}

export function compileAtomic(term: Term): Reader<Atomic | undefined> {
  const read = compileTerm(term);
  const parse = remembering((text: string) => toAtomic(text, term.type));
  return (row, runtime) => {
    const text = read(row, runtime);
    return text === null ? undefined : parse(text);
  };
}

export function compileSortKey(term: Term): Reader<Atomic | undefined> {
  if (term.kind !== "atomized" || term.mode !== "sortKey") return compileAtomic(term);
  const read = compileValue(term.value);
  return (row, runtime) => atomizeOptional(read(row, runtime), "An order key");
}

/** A parameter has one value for a whole batch of rows, so the last result is usually the next too. */
export function remembering<In, Out>(compute: (input: In) => Out): (input: In) => Out {
  let last: { readonly input: In; readonly output: Out } | undefined;
  return (input) => {
    if (!last || last.input !== input) last = { input, output: compute(input) };
    return last.output;
  };
}
