import { append } from "../common/append.js";
import { required } from "../common/errors.js";
import type { DataFunction } from "../dataspace/model/data-service.js";
import type { StepTrace } from "../execute/step-trace.js";
import { formatNode } from "../plan/algebra/format.js";
import { forEachNode } from "../plan/algebra/walk.js";
import { describeStep } from "../plan/describe.js";
import type { Level, LevelStep, QueryStep } from "../plan/level.js";
import type { Statement } from "../plan/statement.js";
import type { StatementRecord } from "../sources/source.js";
import type { PlanStep } from "./protocol.js";

/** The steps of the plans that a call ran, each with the round trips that it made. The call is the first. */
export function planGraph({ name, hasSideEffects }: DataFunction, trace: StepTrace): PlanStep[] {
  const graph = new PlanGraph(trace);
  let previous = graph.add({ kind: "call", title: `${name.local}()`, after: [] });
  // A procedure is shown as what it sends, in order.
  if (!hasSideEffects) for (const { level } of trace.plans) graph.addLevel(level, previous);
  // Routines, web services and whole XML files belong to no plan either.
  const others = new Map<string, StatementRecord[]>();
  for (const trip of trace.statements.filter((one) => !graph.placed.has(one))) {
    append(others, JSON.stringify([trip.source, trip.sql]), trip);
  }
  for (const trips of others.values()) {
    const { source, sql } = required(trips[0], "round trip");
    const step = graph.add({
      kind: "source",
      title: sql.trim().replace(/\s.*/s, ""),
      source,
      after: [previous],
      trips,
    });
    if (hasSideEffects) previous = step;
  }
  return graph.steps;
}

class PlanGraph {
  readonly steps: PlanStep[] = [];
  readonly placed = new Set<StatementRecord>();
  private readonly readAhead = new Set<Statement>();

  constructor(private readonly trace: StepTrace) {}

  add(step: Omit<PlanStep, "trips"> & Partial<PlanStep>): number {
    for (const trip of step.trips ?? []) this.placed.add(trip);
    return this.steps.push({ trips: [], ...step }) - 1;
  }

  /** Gives the step whose rows are the level's. */
  addLevel({ steps }: Level, start: number): number {
    return steps.reduce((previous, step) => this.addStep(step, previous), start);
  }

  private addStep(step: LevelStep, previous: number): number {
    const work = this.trace.work.get(step);
    switch (step.kind) {
      case "query":
        return this.addQuery(step, previous);
      case "nest":
        this.addLevel(step.call.level, previous);
        return previous;
      case "evaluate":
        this.add({ kind: "memory", title: "Evaluate", detail: step.piece.reason, after: [previous], work });
        return previous;
      default: {
        const calls = step.kind === "join" ? step.branches : step.kind === "group" ? [step] : [];
        const ends = new Set(calls.map(({ call }) => this.addLevel(call.level, previous)));
        const title = describeStep(step)[0]?.step.replace(/^./, (letter) => letter.toUpperCase());
        return title
          ? this.add({ kind: "memory", title, after: ends.size > 0 ? [...ends] : [previous], work })
          : previous;
      }
    }
  }

  private addQuery({ statement, readAhead }: QueryStep, previous: number): number {
    const together = readAhead ? this.trace.tripsOf(readAhead.statement) : [];
    if (together.length > 0) for (const rider of readAhead?.riders ?? []) this.readAhead.add(rider.statement);
    const trips = [...together, ...this.trace.tripsOf(statement)];
    const tables = new Set<string>();
    forEachNode(statement.relation, (node) => node.kind === "table" && tables.add(node.table.name));
    const idle = this.readAhead.has(statement)
      ? "Read with its parent, in one statement"
      : "Not needed this time";
    return this.add({
      kind: "source",
      title: [...tables].join(", "),
      source: trips[0]?.source ?? statement.source,
      detail: trips.length > 0 ? formatNode(statement.relation) : idle,
      after: [previous],
      trips,
    });
  }
}
