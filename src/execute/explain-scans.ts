import type { Piece } from "../plan/algebra/nodes.js";
import type { Level, QueryStep } from "../plan/level.js";
import { allSteps, piecesIn, scansOf, type Scan } from "../plan/scans.js";
import type { Statement } from "../plan/statement.js";
import type { StatementRecord } from "../sources/source.js";
import { Effects } from "../xquery/evaluate/effects.js";
import type { Library } from "../xquery/library.js";
import type { StepTrace } from "./step-trace.js";

export interface ExplainedStatement extends StatementRecord {
  /** Present if it reads whole tables because something stayed in memory. */
  readonly scan?: {
    readonly tables: readonly string[];
    readonly fetches: Scan["fetches"];
    readonly because: readonly string[];
  };
}

/** The trace's statements, each with the cause of its scan. */
export function withScans(trace: StepTrace, library: Library): ExplainedStatement[] {
  const effects = new Effects(library);
  const asksForPlans = (piece: Piece): boolean =>
    piece.kind === "call" ? !!piece.callee.declaration.body : effects.of(piece.expr, piece.module) !== "pure";
  const notes = new Map<StatementRecord, NonNullable<ExplainedStatement["scan"]>>();
  /** The reasons of the pieces so far that may have asked for a later plan. */
  const askers: string[] = [];
  for (const { level, partOf } of trace.plans) {
    const outer = partOf ? [...askers, partOf] : [];
    for (const { step, tables, fetches, reasons } of scansOf(level)) {
      const because = reasons.length > 0 ? reasons : outer;
      if (because.length === 0) continue;
      for (const trip of carriersOf(step, level).flatMap((statement) => trace.tripsOf(statement))) {
        const known = notes.get(trip);
        notes.set(trip, {
          tables: [...new Set([...(known?.tables ?? []), ...tables.map(({ name }) => name)])],
          fetches: known?.fetches ?? fetches,
          because: [...new Set([...(known?.because ?? []), ...because])],
        });
      }
    }
    for (const piece of piecesIn(level.steps)) if (asksForPlans(piece)) askers.push(piece.reason);
  }
  return trace.statements.map((trip) => {
    const scan = notes.get(trip);
    return scan ? { ...trip, scan } : trip;
  });
}

/** The step's own statement, and the joint statements that may read its rows instead. */
function carriersOf(step: QueryStep, root: Level): Statement[] {
  const joint = allSteps(root.steps).flatMap((head) => {
    const ahead = head.kind === "query" ? head.readAhead : undefined;
    const carries = head === step || ahead?.riders.some(({ statement }) => statement === step.statement);
    return ahead && carries ? ahead.statement : [];
  });
  return [step.statement, ...joint];
}
