import type { PlanVariant } from "../plan/plan.js";
import type { Statement } from "../plan/statement.js";
import type { Reader } from "../sources/request-reads.js";
import type { StatementRecord } from "../sources/source.js";
import type { Trace } from "./session.js";

/** A trace that also knows which of a plan's statements each round trip was for. */
export class StepTrace implements Trace {
  readonly plans = new Set<PlanVariant>();
  readonly statements: StatementRecord[] = [];
  readonly inMemory = new Set<string>();
  private readonly trips = new Map<Statement, StatementRecord[]>();

  tripsOf(statement: Statement): readonly StatementRecord[] {
    return this.trips.get(statement) ?? [];
  }

  watch(reader: Reader): Reader {
    return {
      isOutsideTransactions: reader.isOutsideTransactions,
      readRoutine: reader.readRoutine?.bind(reader),
      read: (statement, keys, context) => {
        const record = (trip: StatementRecord): void => {
          if (!this.trips.get(statement)?.push(trip)) this.trips.set(statement, [trip]);
          context.record?.(trip);
        };
        return reader.read(statement, keys, { ...context, record });
      },
    };
  }
}
