import { XS } from "../../xsd/builtin-types.js";
import { fingerprint } from "../algebra/fingerprint.js";
import { formatNode } from "../algebra/format.js";
import type { Condition, List, OrderKey, Range, RangeId, Relation, Term } from "../algebra/nodes.js";
import { boundBy, freeRanges, refersTo } from "../algebra/ranges.js";
import { booleanTerm, literal } from "../algebra/terms.js";
import {
  forEachNode,
  isCondition,
  isList,
  isRange,
  isTerm,
  mapChildren,
  type Node,
} from "../algebra/walk.js";
import { semiJoin } from "../rules/semi-join.js";
import type { Bind } from "../statement.js";
import type { PlanContext } from "./context.js";

type Pushable = Term | Condition | OrderKey | Range;

/** Unwinds a translation that met something which the source cannot do. */
class Refusal extends Error {}

/** Rewrites nodes for one statement: what does not depend on its rows becomes a bind. */
export class Translator {
  /** What the binds are computed from, by index. */
  readonly bindSources: (Term | List)[] = [];
  readonly binds: Bind[] = [];
  private readonly bindIndexes = new Map<string, number>();
  private readonly local: Set<RangeId>;
  private semiJoins = false;

  constructor(
    private readonly context: PlanContext,
    readonly source: string,
    local: Iterable<RangeId> = [],
  ) {
    this.local = new Set(local);
  }

  /** A copy to try things on, which leaves no binds behind. */
  scratch(): Translator {
    return new Translator(this.context, this.source, this.local);
  }

  /** Why the source cannot do the node, or undefined when it can. */
  refusal(node: Pushable, semiJoins = false): string | undefined {
    try {
      this.scratch().translate(node, semiJoins);
      return undefined;
    } catch (error) {
      if (error instanceof Refusal) return error.message;
      throw error;
    }
  }

  /** Only for nodes without a refusal. */
  translate<N extends Pushable>(node: N, semiJoins = false): N {
    this.semiJoins = semiJoins;
    forEachNode(node, (inner) => {
      if (isRange(inner)) this.local.add(inner.id);
    });
    return this.visit(node) as N;
  }

  private visit(node: Node): Node {
    if (node.kind === "literal" || isConstantCondition(node)) return node;
    if (isList(node)) return this.bindList(node);
    if (node.kind === "exists" || node.kind === "aggregate") return this.subquery(node);
    if ((isTerm(node) || isCondition(node)) && !refersTo(node, this.local)) return this.computedBefore(node);
    return this.structural(node);
  }

  private subquery(node: (Term | Condition) & { kind: "exists" | "aggregate" }): Node {
    try {
      const trial = this.scratch();
      trial.semiJoins = this.semiJoins;
      trial.structural(node);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (!refersTo(node, this.local)) return this.computedBefore(node);
      const byKeys = this.semiJoins && node.kind === "exists" ? semiJoin(node.relation) : undefined;
      if (byKeys?.exact) return this.visit(byKeys.condition);
      throw error;
    }
    return this.structural(node);
  }

  private structural(node: Node): Node {
    if (node.kind === "relation") {
      // Its size is a product, and only memory has limits that are sure to stop it.
      if (isCrossProduct(node)) throw new Refusal("no condition joins its tables");
      return mapChildren(node, (child) => this.visit(child));
    }
    this.refuseForeign(node);
    const isLimit = (child: Node): child is Term =>
      node.kind === "slice" && (child === node.offset || child === node.limit);
    const translated = mapChildren(node, (child) =>
      isLimit(child) ? this.limit(child) : this.visit(child),
    ) as Pushable;
    const support = this.context.capabilitiesOf(this.source).supports(translated);
    if (support === "never" || (support === "usually" && !this.context.speculative)) {
      throw new Refusal(`source "${this.source}" cannot compute ${formatNode(node)} exactly`);
    }
    return translated;
  }

  private refuseForeign(node: Node): void {
    if (
      !this.context.pushdown &&
      node.kind !== "table" &&
      node.kind !== "column" &&
      node.kind !== "orderKey"
    ) {
      throw new Refusal("pushdown is off");
    }
    switch (node.kind) {
      case "table":
        if (refersTo(node, this.local))
          throw new Refusal(`the arguments of ${node.table.name} differ from row to row`);
        if (node.table.source === this.source) return;
        throw new Refusal(`${node.table.name} is in another source, "${node.table.source}"`);
      case "slice":
      case "groups":
        if (this.context.capabilitiesOf(this.source).lateral || !refersTo(node, this.local)) return;
        throw new Refusal(`source "${this.source}" has no lateral joins`);
      case "items":
      case "union":
      case "position":
      case "branch":
        throw new Refusal("it needs items that exist only in memory");
      case "atomized":
      case "truth":
        throw new Refusal("it needs the XQuery evaluator");
      default:
    }
  }

  private computedBefore(node: Term | Condition): Term | Condition {
    if (isTerm(node))
      return { kind: "bind", type: node.type, index: this.bind(node, freeRanges(node).size > 0) };
    const left = this.computedBefore(booleanTerm(node)) as Term;
    return { kind: "compare", operator: "eq", left, right: literal("true", XS.boolean) };
  }

  private bindList(list: List): List {
    if (freeRanges(list).size > 0) throw new Refusal("its list differs from row to row");
    return { kind: "bindList", type: list.type, index: this.bind(list, false) };
  }

  private bind(node: Term | List, perKey: boolean): number {
    const key = fingerprint(node);
    let index = this.bindIndexes.get(key);
    if (index === undefined) {
      this.bindIndexes.set(key, (index = this.binds.length));
      this.binds.push({ type: node.type, perKey });
      this.bindSources.push(node);
    }
    return index;
  }

  /** A limit is one value for a whole statement, so a batch is split where it differs. */
  limit(term: Term): Term {
    if (term.kind === "literal") return term;
    if (refersTo(term, this.local)) throw new Refusal("its limit differs from row to row");
    this.binds.push({ type: term.type, perKey: false });
    return { kind: "bind", type: term.type, index: this.bindSources.push(term) - 1 };
  }
}

function isConstantCondition(node: Node): boolean {
  return (node.kind === "and" || node.kind === "or") && node.operands.length === 0;
}

function isCrossProduct({ from, where }: Relation): boolean {
  const links = [...where, ...from].map((node) =>
    from.filter((range) => range === node || refersTo(node, boundBy([range]))),
  );
  const reached = new Set(from.slice(0, 1));
  for (const range of reached)
    for (const link of links) if (link.includes(range)) link.forEach((other) => reached.add(other));
  return reached.size < from.length;
}
