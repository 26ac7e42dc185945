import type { DataFunction } from "../../dataspace/model/data-service.js";
import type { Model } from "../../dataspace/model/model.js";
import type { Column, Table } from "../../dataspace/model/table.js";
import { calleesOf } from "../../xquery/call-graph.js";
import type { FunctionDeclaration } from "../../xquery/syntax/ast.js";
import type { Member } from "../../xsd/schema.js";
import { formatNode } from "../algebra/format.js";
import type { Range, RangeId, Term, Value } from "../algebra/nodes.js";
import { everyLeaf, isStatic } from "../algebra/values.js";
import { childrenOf, forEachNode, isRange, isTerm, rewrite, someNode, type Node } from "../algebra/walk.js";
import { fieldTerm } from "../analysis/atomize.js";
import { memberOf } from "../analysis/children.js";
import { placeholders } from "../analysis/placeholders.js";
import { ViewAnalyser } from "../analysis/view-analyser.js";
import type { Restrictions } from "../restrictions/restrictions.js";
import { simpleTypeAt } from "../selection.js";
import { shownTerm } from "../shown-term.js";

/** Something that a field's value is read from. */
export type Origin =
  /** Without a column, the rows themselves: those that a list repeats for, or that are counted. */
  | { readonly kind: "table"; readonly table: Table; readonly column: Column | undefined }
  /** Analysis cannot see inside it. */
  | { readonly kind: "function"; readonly function: DataFunction }
  | { readonly kind: "parameter"; readonly name: string };

export interface FieldOrigins {
  readonly origins: readonly Origin[];
  /** Absent where the field shows its origins unchanged. */
  readonly formula: string | undefined;
  /** The evaluator builds it, so the origins are what goes into that, and may be more than it uses. */
  readonly isOpaque: boolean;
}

/**
 * Finds what each field of a function's result is read from: `FullName` from `FIRST_NAME` and `LAST_NAME`. Unlike
 * `RecordLineage`, which is for writes, it follows computed fields.
 */
export class OriginTracer {
  private readonly result: Value;
  private readonly ranges = new Map<RangeId, Range>();

  constructor(
    private readonly model: Model,
    private readonly read: DataFunction,
    restrictions: Restrictions | undefined,
  ) {
    const analyser = new ViewAnalyser(model, { inline: true, speculative: false, restrictions });
    this.result = analyser.call(read, placeholders(read));
  }

  trace(path: readonly Member[]): FieldOrigins {
    const value = path.reduce(memberOf, this.result);
    const member = path.at(-1);
    const type = member && simpleTypeAt({ kind: "member", member });
    const outerLoops = new Set(this.loopRanges(path.slice(0, -1).reduce(memberOf, this.result)));
    this.noteRanges(value);
    const leaves: Value[] = [];
    everyLeaf(value, (leaf) => leaves.push(leaf) > 0);
    if (!type) {
      const own = this.loopRanges(value).filter((range) => !member || !outerLoops.has(range));
      const roots = [...own, ...leaves.filter((leaf) => !isStatic(leaf))];
      return { origins: this.originsOf(roots), formula: undefined, isOpaque: !isStatic(value) };
    }
    const terms = leaves.map((leaf) => this.plain(fieldTerm(leaf, type)));
    const isCopy = terms.every(({ kind }) => kind === "column" || kind === "parameter");
    const isOpaque = terms.some((term) =>
      someNode(term, ({ kind }) => kind === "atomized" || kind === "truth"),
    );
    const formulas = new Set(terms.map((term) => this.format(term)));
    return {
      origins: this.originsOf(terms),
      formula: isCopy || isOpaque ? undefined : [...formulas].join(" or "),
      isOpaque,
    };
  }

  private noteRanges(root: Node): void {
    forEachNode(root, (node) => isRange(node) && this.ranges.set(node.id, node));
  }

  private loopRanges(value: Value): Range[] {
    const ranges = new Set<Range>();
    everyLeaf(value, (_leaf, loops) => {
      for (const range of loops.flatMap(({ from }) => from)) ranges.add(range);
      return true;
    });
    return [...ranges];
  }

  /** Without what only carries a value along: casts, group keys and look-ups of one row. */
  private plain(term: Term): Term {
    return rewrite(term, (node) => {
      if (!isTerm(node)) return node;
      const shown = shownTerm(node);
      if (shown.kind === "aggregate" && shown.function === "first") return shown.argument ?? shown;
      const range = shown.kind === "groupKey" ? this.ranges.get(shown.range) : undefined;
      const key = range?.kind === "groups" && shown.kind === "groupKey" ? range.keys[shown.index] : undefined;
      return key ? this.plain(key) : shown;
    });
  }

  private format(term: Term): string {
    return formatNode(term, (node, format) => {
      if (node.kind === "parameter") return `$${this.read.parameters[node.index]?.name}`;
      if (node.kind !== "aggregate" && node.kind !== "groupAggregate") return undefined;
      return `${node.function}(${this.inputsOf(node).map(format).join(", ")})`;
    });
  }

  private originsOf(roots: readonly Node[]): Origin[] {
    const origins = new Map<unknown, Origin>();
    const addFunction = (declaration: FunctionDeclaration): void => {
      const callee = this.model.functionOf(declaration);
      if (callee) origins.set(callee, { kind: "function", function: callee });
    };
    const nodes = new Set(roots);
    for (const node of nodes) {
      if (node.kind === "column") {
        const range = this.ranges.get(node.range);
        if (range?.kind === "table")
          origins.set(node.column, { kind: "table", table: range.table, column: node.column });
      } else if (node.kind === "table" || node.kind === "row") {
        origins.set(node.table, { kind: "table", table: node.table, column: undefined });
      } else if (node.kind === "parameter" || node.kind === "parameterItems") {
        origins.set(node.index, { kind: "parameter", name: this.read.parameters[node.index]?.name ?? "" });
      } else if (node.kind === "call") addFunction(node.callee.declaration);
      else if (node.kind === "expression") {
        for (const { declaration } of calleesOf(this.model.library, node.module, node.expr))
          addFunction(declaration);
      }
      for (const input of this.inputsOf(node)) nodes.add(input);
    }
    return [...origins.values()];
  }

  /** What a node's value is made of. The conditions and order that choose its rows are not. */
  private inputsOf(node: Node): readonly Node[] {
    switch (node.kind) {
      case "relation":
        return node.from;
      case "each":
        return [node.body];
      case "if":
        return [node.then, node.otherwise];
      case "slice":
      case "groups":
        return node.relation.from;
      case "aggregate":
        return node.argument ? [node.argument] : node.relation.from;
      case "groupAggregate":
      case "groupKey":
      case "item": {
        if (node.kind === "groupAggregate" && node.argument) return [node.argument];
        const range = this.ranges.get(node.range);
        if (range?.kind !== "groups") return range ? [range] : [];
        return node.kind === "groupKey" ? range.keys.slice(node.index, node.index + 1) : range.relation.from;
      }
      default:
        return childrenOf(node);
    }
  }
}
