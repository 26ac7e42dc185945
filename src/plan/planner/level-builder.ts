import { required } from "../../common/errors.js";
import { XS } from "../../xsd/builtin-types.js";
import { and, compare, not, present, TRUE } from "../algebra/conditions.js";
import { exactFingerprint, fingerprint, portableFingerprint } from "../algebra/fingerprint.js";
import type { Condition, List, RangeId, Relation, Term, Value } from "../algebra/nodes.js";
import { freeRanges } from "../algebra/ranges.js";
import {
  columnTerm,
  filtered,
  firstTuple,
  groupAggregate,
  grouped,
  UNIT,
  unordered,
  withMeasures,
} from "../algebra/relations.js";
import { booleanTerm, coalesce, integer, literal, unlabelled } from "../algebra/terms.js";
import { isTerm, mapChildren, needsSteps, type Node } from "../algebra/walk.js";
import type { Gather, Level, LevelCall, LevelStep, NestResult } from "../level.js";
import { isWorthSelecting } from "../rules/select-term.js";
import type { PlanContext } from "./context.js";
import { GuardedCache } from "./guarded-cache.js";
import { layOut } from "./lay-out.js";
import type { OpenLevel, Provider, RangeOutput } from "./open-level.js";

/** A child level under construction, and the way to bring its rows into a cell of the parent. */
export interface Nest {
  readonly child: LevelBuilder;
  gather(gather: Gather): number;
}

/**
 * Builds one level on demand: asking for a term's slot is what makes a statement select a column, or adds a child
 * level. So whatever nobody asks for is never read.
 */
export class LevelBuilder implements Level, OpenLevel {
  readonly inputs: number[] = [];
  readonly steps: LevelStep[] = [];
  readonly inMemory = new Set<string>();
  width = 0;
  readonly call: LevelCall;
  private readonly arguments: number[] = [];
  private readonly providers = new Map<RangeId, Provider>();
  private readonly slots = new Map<string, number>();
  /** The slots that fill steps write, by the fingerprint of what they hold. */
  private readonly hoisted = new GuardedCache<number>();
  private readonly firstTuples = new GuardedCache<Nest>();

  constructor(
    readonly context: PlanContext,
    private readonly parent?: LevelBuilder,
  ) {
    this.call = { level: this, arguments: this.arguments };
  }

  newSlot(): number {
    return this.width++;
  }

  newInput(): number {
    const slot = this.newSlot();
    this.inputs.push(slot);
    return slot;
  }

  add(step: LevelStep): void {
    this.steps.push(step);
  }

  provide(ranges: Iterable<RangeId>, provider: Provider): void {
    for (const id of ranges) this.providers.set(id, provider);
  }

  child(relation: Relation): LevelBuilder {
    const child = new LevelBuilder(this.context, this);
    layOut(child, relation);
    for (const reason of child.inMemory) this.context.inMemory.add(reason);
    return child;
  }

  /** Adds a step that runs a child level over the relation, for the rows that pass `guard`. */
  nest(relation: Relation, guard: Condition = TRUE, sharedAs?: string): Nest {
    const child = this.child(relation);
    const results: NestResult[] = [];
    this.add({ kind: "nest", guard, call: { ...child.call, sharedAs }, results });
    const gather = (how: Gather): number => {
      const slot = this.newSlot();
      results.push({ slot, gather: how });
      return slot;
    };
    return { child, gather };
  }

  slotOfOutput(output: RangeOutput): number {
    return this.slotFor(fingerprint(output), () => {
      const provider = this.providers.get(output.range);
      if (provider) return provider.supply(output);
      this.arguments.push(required(this.parent, `range ${output.range}`).slotOfOutput(output));
      return this.newInput();
    });
  }

  slotOfTerm(term: Term, guard = TRUE): number {
    const resolved = unlabelled(this.resolve(unlabelled(term), guard));
    if (resolved.kind === "cell") return resolved.slot;
    return this.fill(resolved, guard, (slot) => ({ kind: "compute", guard, slot, term: resolved }));
  }

  slotOfValue(value: Value, guard = TRUE): number {
    const resolved = this.resolve(value, guard);
    if (resolved.kind === "cellItems") return resolved.slot;
    return this.fill(resolved, guard, (slot) => ({ kind: "build", guard, slot, value: resolved }));
  }

  /** The steps that it adds run only on rows that pass `guard`, as those for a branch of a conditional must. */
  resolve<N extends Term | Condition | Value | List>(node: N, guard: Condition = TRUE): N {
    return this.resolveNode(node, guard) as N;
  }

  private resolveNode(node: Node, guard: Condition): Node {
    const selected = isTerm(node) ? this.selectInSource(node) : undefined;
    if (selected) return selected;
    switch (node.kind) {
      case "column":
      case "groupKey":
      case "groupAggregate":
      case "position":
      case "branch":
        return { kind: "cell", type: node.type, slot: this.slotOfOutput(node) };
      case "item":
        return { kind: "cellItems", slot: this.slotOfOutput(node) };
      case "row": {
        const slots = node.table.columns.map((column) =>
          this.slotOfOutput(columnTerm(node.range, column) as RangeOutput),
        );
        return { kind: "cellRow", table: node.table, slots };
      }
      case "aggregate":
        return this.resolveAggregate(node, guard);
      case "exists":
        return compare(
          "eq",
          this.selectInSource(booleanTerm(node)) ?? this.probe(node.relation, guard),
          literal("true", XS.boolean),
        );
      case "collected":
        return {
          kind: "cellList",
          type: node.type,
          slot: this.hoist(node, guard, () => this.collect(node, guard)),
        };
      case "each":
      case "once": {
        const slot = this.hoist(node, guard, () => {
          const [{ child, gather }, items] =
            node.kind === "each"
              ? [this.nest(node.relation, guard), node.body]
              : [this.nest(UNIT, guard, portableFingerprint(node)), node.value];
          return gather({ kind: "items", slot: child.slotOfValue(items) });
        });
        return { kind: "cellItems", slot };
      }
      case "call":
      case "expression": {
        this.context.inMemory.add(node.reason);
        const piece = mapChildren(node, (operand) => this.resolveNode(operand, guard));
        return {
          kind: "cellItems",
          slot: this.fill(node, guard, (slot) => ({ kind: "evaluate", guard, slot, piece })),
        };
      }
      case "if":
      case "case": {
        const condition = this.resolve(node.condition, guard);
        const then = this.resolveNode(node.then, and(guard, condition));
        const otherwise = this.resolveNode(node.otherwise, and(guard, not(condition)));
        return { ...node, condition, then, otherwise } as Node;
      }
      case "and":
      case "or":
        return this.resolveInTurn(node, guard);
      default:
        return mapChildren(node, (child) => this.resolveNode(child, guard));
    }
  }

  /** Short-circuits: in `A and exists(…)`, the subquery runs only for the rows on which `A` holds. */
  private resolveInTurn(node: Condition & { kind: "and" | "or" }, guard: Condition): Condition {
    let undecided: Condition[] = [guard];
    return mapChildren(node, (operand) => {
      // Putting what is known so far in a cell keeps each guard small, however many operands there are.
      if (needsSteps(operand) && undecided.length > 1) undecided = [this.stored(and(...undecided))];
      const resolved = this.resolveNode(operand, undecided[0] ?? guard) as Condition;
      undecided.push(node.kind === "and" ? resolved : not(resolved));
      return resolved;
    });
  }

  /** Computes the condition into a cell, and gives a test of that cell. */
  private stored(condition: Condition): Condition {
    const term = booleanTerm(condition);
    const slot = this.fill(term, TRUE, (slot) => ({ kind: "compute", guard: TRUE, slot, term }));
    return compare("eq", { kind: "cell", type: XS.boolean, slot }, literal("true", XS.boolean));
  }

  /** Adds the whole term to a statement's select list and gives its cell, where that is possible and worth it. */
  private selectInSource(term: Term): Term | undefined {
    if (!isWorthSelecting(term)) return undefined;
    const key = fingerprint(term);
    const [range] = freeRanges(term);
    const slot =
      this.slots.get(key) ?? (range === undefined ? undefined : this.providers.get(range)?.offer?.(term));
    if (slot === undefined) return undefined;
    this.slots.set(key, slot);
    return { kind: "cell", type: term.type, slot };
  }

  private resolveAggregate(term: Term & { kind: "aggregate" }, guard: Condition): Term {
    const { type, relation, argument } = term;
    const slot = this.hoist(term, guard, () => {
      if (term.function === "first") {
        const { child, gather } = this.firstTupleOf(relation, guard);
        return gather({ kind: "firstCell", slot: child.slotOfTerm(required(argument, "argument")) });
      }
      const groups = grouped(unordered(relation), []);
      const measure = groupAggregate(groups.id, term.function, argument, type, term.distinct);
      const { child, gather } = this.nest(withMeasures(groups.relation, groups.id, [measure]), guard);
      return gather({ kind: "firstCell", slot: child.slotOfTerm(measure) });
    });
    const cell: Term = { kind: "cell", type, slot };
    return term.function === "count" ? coalesce(cell, integer(0)) : cell;
  }

  /** Several fields of one looked-up row share a statement. */
  private firstTupleOf(relation: Relation, guard: Condition): Nest {
    return this.firstTuples.get(exactFingerprint(relation), guard, () =>
      this.nest(firstTuple(relation), guard),
    );
  }

  /** A cell that says whether the relation has any tuple. */
  private probe(relation: Relation, guard: Condition): Term {
    const slot = this.hoist(relation, guard, () =>
      this.nest(firstTuple(relation), guard).gather({ kind: "exists" }),
    );
    return { kind: "cell", type: XS.boolean, slot };
  }

  /** The slot of a list of the term's distinct values. */
  private collect({ relation, term }: List & { kind: "collected" }, guard: Condition): number {
    const distinct = grouped(filtered(unordered(relation), present(term)), [term]);
    const { child, gather } = this.nest(distinct.relation, guard);
    return gather({ kind: "cells", slot: child.slotOfTerm(required(distinct.keys[0], "key")) });
  }

  private fill(node: Node, guard: Condition, step: (slot: number) => LevelStep): number {
    return this.hoist(node, guard, () => {
      const slot = this.newSlot();
      this.add(step(slot));
      return slot;
    });
  }

  /** The slot of a step that already computes the node for these rows, or else of the one that `create` adds. */
  private hoist(node: Node, guard: Condition, create: () => number): number {
    return this.hoisted.get(fingerprint(node), guard, create);
  }

  private slotFor(key: string, create: () => number): number {
    let slot = this.slots.get(key);
    if (slot === undefined) this.slots.set(key, (slot = create()));
    return slot;
  }
}
