import { XS } from "../../xsd/builtin-types.js";
import { and, not } from "../algebra/conditions.js";
import { computedUnits } from "../algebra/durations.js";
import { mayFail, mayFailItself } from "../algebra/failure.js";
import { fingerprint } from "../algebra/fingerprint.js";
import { formatNode } from "../algebra/format.js";
import type { Condition, List, OrderKey, Range, RangeId, Relation, Term } from "../algebra/nodes.js";
import { boundBy, freeRanges, refersTo } from "../algebra/ranges.js";
import { booleanTerm, guarded, literal } from "../algebra/terms.js";
import {
  forEachNode,
  isCondition,
  isList,
  isRange,
  isTerm,
  isUnstable,
  mapChildren,
  someNode,
  type Node,
} from "../algebra/walk.js";
import { mayGuess } from "../guesses.js";
import { semiJoin } from "../rules/semi-join.js";
import type { Bind } from "../statement.js";
import type { PlanContext } from "./context.js";

type Pushable = Term | Condition | OrderKey | Range;

/** What the translator must know about where in a statement a node stands. */
export interface Placement {
  /** Whether an `exists` over another source may become `IN` a list of keys that is read beforehand. */
  readonly semiJoins?: boolean;
  /**
   * Whether all its guards are checked before the statement is sent, so that it cannot fail on a row that they
   * exclude.
   */
  readonly isFirst?: boolean;
  /** Whether memory checks the condition again, so that the source need only narrow the rows. */
  readonly narrows?: boolean;
}

/** Unwinds a translation that met something which the source cannot do. */
class Refusal extends Error {}

/**
 * Rewrites nodes for one statement, or says why its source cannot compute them. What does not depend on the
 * statement's own rows becomes a bind: in a statement over orders, `$o/CID eq $c/ID` becomes `CID eq ?`.
 */
export class Translator {
  /** What the binds are computed from, by index. */
  readonly bindSources: (Term | List)[] = [];
  readonly binds: Bind[] = [];
  private readonly bindIndexes = new Map<string, number>();
  /** The ranges that the statement itself reads. */
  private readonly local: Set<RangeId>;
  /** As in `QueryStep`. */
  outrunsGuards = false;
  private semiJoins = false;
  /** The conditions that may hold for too many rows. */
  private narrowing: readonly Node[] = [];
  /** The conditions around the node in hand that memory can check before it computes a bind. */
  private guards: readonly Condition[] = [];
  /**
   * Whether the node in hand also has guards that only the source can check, which it may do after computing the
   * node.
   */
  private isAhead = false;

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
  refusal(node: Pushable, placement: Placement = {}): string | undefined {
    try {
      this.scratch().translate(node, placement);
      return undefined;
    } catch (error) {
      if (error instanceof Refusal) return error.message;
      throw error;
    }
  }

  /** Only for nodes without a refusal. */
  translate<N extends Pushable>(
    node: N,
    { semiJoins = false, isFirst = false, narrows = false }: Placement = {},
  ): N {
    this.semiJoins = semiJoins;
    this.isAhead = !isFirst;
    this.narrowing = narrows ? unnegated(node) : [];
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

  /** A subquery stays in the statement if the source can do it. Otherwise it becomes a bind, or a semi-join. */
  private subquery(node: (Term | Condition) & { kind: "exists" | "aggregate" }): Node {
    try {
      const trial = this.scratch();
      trial.semiJoins = this.semiJoins;
      trial.isAhead = true;
      trial.structural(node);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (!refersTo(node, this.local)) return this.computedBefore(node);
      const byKeys = this.semiJoins && node.kind === "exists" ? semiJoin(node.relation) : undefined;
      if (byKeys?.exact) return this.under(undefined, () => this.visit(byKeys.condition));
      throw error;
    }
    return this.under(undefined, () => this.structural(node));
  }

  /**
   * Keeps the node in the statement and translates its children. Throws a `Refusal` if the source cannot compute it.
   */
  private structural(node: Node): Node {
    if (node.kind === "relation") {
      // Its size is a product, and only memory has limits that are sure to stop it.
      if (isCrossProduct(node)) throw new Refusal("no condition joins its tables");
      if (node.from.length > 1 && node.from.some(isUnstable))
        throw new Refusal("a join could run its statement more than once");
      return this.under(undefined, () => mapChildren(node, (child) => this.visit(child)));
    }
    this.refuseForeign(node);
    if (mayFailItself(node) && (this.isAhead || this.guards.length > 0)) this.outrun();
    return this.supported(this.children(node) as Pushable, node);
  }

  /** `node` is what it was translated from. */
  private supported<N extends Pushable>(translated: N, node: Node): N {
    const { supports, narrowsBy } = this.context.capabilitiesOf(this.source);
    const narrows = narrowsBy && isCondition(translated) && this.narrowing.includes(node);
    const support = narrows ? narrowsBy(translated) : supports(translated);
    if (support === "never" || (support === "usually" && !mayGuess(this.context, "sources"))) {
      throw new Refusal(`source "${this.source}" cannot compute ${formatNode(node)} exactly`);
    }
    return translated;
  }

  /** Visits each child under the conditions on which the evaluator would reach it. */
  private children(node: Node): Node {
    switch (node.kind) {
      case "case": {
        const { condition, then, otherwise } = node;
        return {
          ...node,
          condition: this.visit(condition) as Condition,
          then: this.under([condition], () => this.visit(then)) as Term,
          otherwise: this.under([not(condition)], () => this.visit(otherwise)) as Term,
        };
      }
      case "and":
      case "or": {
        const passed: Condition[] = [];
        return mapChildren(node, (operand) => {
          const translated = this.under(mayFail(operand) ? passed : [], () => this.visit(operand));
          passed.push(node.kind === "and" ? (operand as Condition) : not(operand as Condition));
          return translated;
        });
      }
      case "orderKey":
        return { ...node, term: this.visit(computedUnits(node.term) ?? node.term) as Term };
      case "slice":
        return mapChildren(node, (child) => {
          if (!isTerm(child)) return this.visit(child);
          if (mayFail(child) && (this.isAhead || this.guards.length > 0)) this.outrun();
          return this.limit(child);
        });
      case "table":
        // A statement's markers take bound values, even where the source could compute the argument.
        return mapChildren(node, (child) =>
          child.kind === "aggregate" ? this.computedBefore(child) : this.visit(child),
        );
      case "groupAggregate": {
        // An aggregate is added to the select list after the `query` step is in place. No step that reads a
        // semi-join's keys can then go before it.
        const { semiJoins } = this;
        this.semiJoins = false;
        const translated = mapChildren(node, (child) => this.visit(child));
        this.semiJoins = semiJoins;
        return translated;
      }
      case "groups":
      case "coalesce":
        return this.under(undefined, () => mapChildren(node, (child) => this.visit(child)));
      default:
        return mapChildren(node, (child) => this.visit(child));
    }
  }

  /**
   * Runs `visit` with more guards. Undefined stands for guards that only the source knows, such as which rows there
   * are.
   */
  private under(conditions: readonly Condition[] | undefined, visit: () => Node): Node {
    const { guards, isAhead } = this;
    const outer = conditions?.filter((condition) => !refersTo(condition, this.local)) ?? [];
    this.guards = [...guards, ...outer];
    this.isAhead ||= outer.length !== conditions?.length;
    const result = visit();
    [this.guards, this.isAhead] = [guards, isAhead];
    return result;
  }

  /** Guesses that something which runs before its guards will not fail. */
  private outrun(): void {
    if (!mayGuess(this.context, "sources"))
      throw new Refusal("it may fail on rows that another condition leaves out");
    this.outrunsGuards = true;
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
      case "groups": {
        const { lateral, refusesLimitsPerKey } = this.context.capabilitiesOf(this.source);
        if (node.kind === "slice" && refusesLimitsPerKey && freeRanges(node).size > 0)
          throw new Refusal(`source "${this.source}" cannot limit the rows of each key`);
        if (lateral || !refersTo(node, this.local)) return;
        throw new Refusal(`source "${this.source}" has no lateral joins`);
      }
      case "items":
      case "union":
      case "position":
      case "branch":
        throw new Refusal("it needs items that exist only in memory");
      case "atomized":
      case "truth":
      case "assumed":
        throw new Refusal("it needs the XQuery evaluator");
      default:
    }
  }

  /** Replaces the node by a bind, which memory computes before the statement is sent. */
  private computedBefore(node: Term | Condition): Term | Condition {
    if (isTerm(node)) {
      const source = mayFail(node) ? guarded(and(...this.guards), node) : node;
      if (mayFail(node) && this.isAhead) this.outrun();
      return { kind: "bind", type: node.type, index: this.bind(source, freeRanges(source).size > 0) };
    }
    const left = this.computedBefore(booleanTerm(node)) as Term;
    const right = literal("true", XS.boolean);
    return this.supported<Condition>({ kind: "compare", operator: "eq", left, right }, node);
  }

  private bindList(list: List): List {
    // A list that differs from parent to parent splits a batch, which still beats reading the whole table.
    const isComputed = list.kind === "atomizedList";
    if (isComputed ? refersTo(list, this.local) : freeRanges(list).size > 0)
      throw new Refusal("its list differs from row to row");
    if (mayFail(list) && (!isComputed || this.isAhead || this.guards.length > 0)) this.outrun();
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

  /** Whether the statement, with the binds that it has by now, may have an offset and a limit. */
  takesLimits(): boolean {
    const { refusesLimits, refusesLimitsPerKey } = this.context.capabilitiesOf(this.source);
    return !refusesLimits && !(refusesLimitsPerKey && this.binds.some(({ perKey }) => perKey));
  }

  /** A limit is one value for a whole statement, so a batch is split where it differs. */
  limit(term: Term): Term {
    if (term.kind === "literal") return term;
    if (refersTo(term, this.local)) throw new Refusal("its limit differs from row to row");
    this.binds.push({ type: term.type, perKey: false });
    return { kind: "bind", type: term.type, index: this.bindSources.push(term) - 1 };
  }
}

/** The parts of a condition that it cannot lose rows by, if they hold for more. */
function unnegated(root: Node): Node[] {
  const parts = (node: Node): Node[] =>
    node.kind === "and" || node.kind === "or" ? node.operands.flatMap(parts) : [node];
  const found = parts(root);
  // One node can stand in several places.
  return found.filter(
    (part) => !found.some((other) => other !== part && someNode(other, (inner) => inner === part)),
  );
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
