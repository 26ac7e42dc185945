import { ORDINAL } from "../../dataspace/model/ordinal.js";
import type { Table } from "../../dataspace/model/table.js";
import type { Term } from "../../plan/algebra/nodes.js";
import { mapChildren, type Node } from "../../plan/algebra/walk.js";
import type { BindValue } from "../../plan/statement.js";
import type { PatternClock } from "../../sources/source.js";
import type { Runtime } from "../runtime.js";

/**
 * Rewrites part of a statement so that `memory/compile.ts` can run it: columns become cells, and binds parameters.
 * `PRICE > ?` becomes "cell 2 > parameter 0".
 */
export type Lower = <N extends Node>(node: N) => N;

export function lowering(slotOf: (term: Term) => number): Lower {
  const visit = (node: Node): Node => {
    switch (node.kind) {
      case "column":
      case "groupKey":
      case "groupAggregate":
        return { kind: "cell", type: node.type, slot: slotOf(node) };
      case "bind":
        return { kind: "parameter", type: node.type, index: node.index, optional: true };
      case "bindList":
        return { kind: "parameterList", type: node.type, index: node.index };
      default:
        return mapChildren(node, visit);
    }
  };
  return <N extends Node>(node: N) => visit(node) as N;
}

/** For the rows of a file, whose cells are the table's columns and then the row's number. */
export function tableLowering({ columns }: Table): Lower {
  return lowering((term) =>
    term.kind === "column" && term.column !== ORDINAL ? columns.indexOf(term.column) : columns.length,
  );
}

const UNTIMED: PatternClock = { countMatch: () => undefined };

/** The runtime for lowered nodes: its parameters are the binds of one key. */
export function runtimeOf(key: readonly BindValue[], patterns: PatternClock = UNTIMED): Runtime {
  return {
    patterns,
    parameters: key as Runtime["parameters"],
    get run(): never {
      throw new Error("Internal error: a statement needs the evaluator.");
    },
  };
}
