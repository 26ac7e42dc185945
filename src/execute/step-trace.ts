import { append } from "../common/append.js";
import type { LevelStep } from "../plan/level.js";
import type { PlanVariant } from "../plan/plan.js";
import type { Statement } from "../plan/statement.js";
import type { Reader } from "../sources/request-reads.js";
import type { StatementRecord } from "../sources/source.js";

/** How many rows a step in memory gave, and how long it took, including the reads that it waited for. */
export interface Work {
  readonly rows: number;
  readonly ms: number;
}

/** What explain and the console gather during a request: each round trip, and the step that it was for. */
export class StepTrace {
  readonly plans = new Set<PlanVariant>();
  readonly statements: StatementRecord[] = [];
  readonly inMemory = new Set<string>();
  readonly work = new Map<LevelStep, Work>();
  private readonly trips = new Map<Statement, StatementRecord[]>();

  tripsOf(statement: Statement): readonly StatementRecord[] {
    return this.trips.get(statement) ?? [];
  }

  /** The same reader, noting each round trip under the statement that it was for. */
  watch(reader: Reader): Reader {
    return {
      isOutsideTransactions: reader.isOutsideTransactions,
      readRoutine: reader.readRoutine?.bind(reader),
      read: (statement, keys, context) => {
        const record = (trip: StatementRecord): void => {
          append(this.trips, statement, trip);
          context.record?.(trip);
        };
        return reader.read(statement, keys, { signal: context.signal, maxRows: context.maxRows, record });
      },
    };
  }
}
