import { ORDINAL } from "../../dataspace/model/ordinal.js";
import type { Table } from "../../dataspace/model/table.js";
import type { Term } from "../../plan/algebra/nodes.js";
import { mapChildren, type Node } from "../../plan/algebra/walk.js";
import type { BindValue } from "../../plan/statement.js";
import type { Runtime } from "../runtime.js";

/** Puts a statement's nodes into the terms of memory: its rows' values are cells, and its binds parameters. */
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

/** A row has its columns, and then its place. */
export function tableLowering({ columns }: Table): Lower {
  return lowering((term) =>
    term.kind === "column" && term.column !== ORDINAL ? columns.indexOf(term.column) : columns.length,
  );
}

export function runtimeOf(key: readonly BindValue[]): Runtime {
  return {
    parameters: key as Runtime["parameters"],
    get run(): never {
      throw new Error("Internal error: a statement needs the evaluator.");
    },
  };
}
