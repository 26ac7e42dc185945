import { randomUUID } from "node:crypto";
import pLimit, { type LimitFunction } from "p-limit";
import { required } from "../../common/errors.js";
import type { DataFunction } from "../../dataspace/model/data-service.js";
import type { Routine } from "../../dataspace/model/routine.js";
import { isFreshRoutine } from "../../dataspace/services/routines/stability.js";
import type { RoutineCall } from "../../sources/source.js";
import type { Run } from "../../xquery/evaluate/run.js";
import type { Sequence } from "../../xquery/item.js";
import { atomicText } from "../../xsd/lexical.js";
import { reportFailure } from "../report-failure.js";
import { RoutineResults } from "./routine-results.js";
import { callsOf } from "./service-calls.js";
import type { Session } from "../session.js";

/** Each call holds a connection, and one request should leave some to the others. */
const CALLS_AT_ONCE = 4;

const limitsByRequest = new WeakMap<Session, Map<string, LimitFunction>>();

function limitOf(session: Session, source: string): LimitFunction {
  const limits = limitsByRequest.get(session) ?? new Map<string, LimitFunction>();
  const limit = limits.get(source) ?? pLimit(CALLS_AT_ONCE);
  limitsByRequest.set(session, limits.set(source, limit));
  return limit;
}

/** The call to send to the database. `args` must already have the types of the function's parameters. */
export function routineCall(callee: DataFunction, routine: Routine, args: readonly Sequence[]): RoutineCall {
  return {
    routine,
    args: callee.parameters.map(({ type: { item } }, index) => {
      const given = args[index]?.[0];
      const declared = required(item.kind === "atomic" ? item.type : undefined, "atomic parameter");
      if (given?.kind !== "atomic") return { text: null, type: declared };
      return {
        text: atomicText(given),
        type:
          declared.primitive === given.primitive || declared.primitive === "decimal" ? declared : given.type,
      };
    }),
  };
}

/** Calls a routine that is declared as a function. Equal calls of one request are made once, unless it draws new values. */
export function readRoutine(
  callee: DataFunction,
  routine: Routine,
  args: readonly Sequence[],
  run: Run<Session>,
): Promise<Sequence> {
  const { session } = run;
  const call = routineCall(callee, routine, args);
  const key = isFreshRoutine(routine)
    ? randomUUID()
    : JSON.stringify(call.args.map(({ text, type }) => [text, type.primitive]));
  return callsOf(callee, run).shared.share(key, run.cancellation, async (signal) => {
    const outcome = await limitOf(
      session,
      routine.source,
    )(() => session.readRoutine(call, run, signal)).catch((error: unknown) => {
      reportFailure(error, [callee], session.observer);
      throw error;
    });
    return new RoutineResults(routine, outcome).items(callee.returns);
  });
}
