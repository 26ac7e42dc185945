import { DataspaceError } from "../common/errors.js";
import type { DataFunction } from "../dataspace/model/data-service.js";
import type { Engine } from "../execute/engine.js";
import type { FunctionCall } from "../execute/function-caller.js";
import type { WriteRecord } from "../execute/observer.js";
import type { EngineRequest } from "../execute/request.js";
import { checkEnabled } from "../execute/calls/writing-calls.js";
import { reportFailure } from "../execute/report-failure.js";
import { PartialCommit, unsettledWrite } from "../sources/write-errors.js";
import { Effects } from "../xquery/evaluate/effects.js";
import type { Sequence } from "../xquery/item.js";
import type { LinkedModule } from "../xquery/library.js";
import { ChangeList } from "./change-list.js";
import { ProcedureRunner, type WriteOptions } from "./procedure-runner.js";

const MAX_AUDIT_KEYS = 100;

/** The only ways to a procedure. Any other request has no transaction, and the engine refuses to write in it. */

async function transact(
  engine: Engine,
  request: EngineRequest,
  options: WriteOptions,
  called: DataFunction | undefined,
  records: number,
  action: (request: EngineRequest) => Promise<Sequence>,
): Promise<Sequence> {
  const subject = { service: called?.service.id, procedure: called?.name.local, records };
  const changes = new ChangeList();
  const maxKeys = engine.model.config.log.maxAuditKeys ?? MAX_AUDIT_KEYS;
  const transaction = changes.watch(engine.transaction(request));
  const runner = new ProcedureRunner(engine, transaction, options);
  try {
    const result = await action(request.writingWith(runner)).catch(async (error: unknown) => {
      // A request stops at once, but its lone write may have committed, and the caller must hear the truth.
      if (await runner.loneWrite) return [];
      throw error;
    });
    await request.keepingTime(runner.commit()).catch((error: unknown) => {
      reportFailure(error, called ? [called] : [], request.observer);
      throw error;
    });
    request.observer?.wrote({
      ...subject,
      outcome: "committed",
      failure: undefined,
      ...changes.summary(maxKeys),
    });
    return result;
  } catch (error) {
    await transaction.rollBack();
    const failure = error instanceof DataspaceError ? error.code : "INTERNAL_SERVER_ERROR";
    request.observer?.wrote({ ...subject, failure, ...outcomeOf(error, changes, maxKeys) });
    throw error;
  } finally {
    request.forgetRows();
  }
}

function outcomeOf(
  error: unknown,
  changes: ChangeList,
  maxKeys: number,
): Omit<WriteRecord, "service" | "procedure" | "records" | "failure"> {
  const unsettled = unsettledWrite(error);
  if (!unsettled) return { outcome: "failed" };
  const unknownIn = unsettled.doubtful?.length ? unsettled.doubtful : undefined;
  if (!(unsettled instanceof PartialCommit))
    return { outcome: "unknown", unknownIn, ...changes.summary(maxKeys, unsettled.doubtful) };
  const { committed, doubtful } = unsettled;
  const standing = changes.summary(maxKeys, [...committed, ...doubtful]);
  return { outcome: "partial", committedIn: committed, unknownIn, ...standing };
}

/** Calls a function, or a procedure as one transaction. */
export function callAny(
  engine: Engine,
  request: EngineRequest,
  call: FunctionCall,
  nameOf?: WriteOptions["nameOf"],
): Promise<Sequence> {
  const { service, hasSideEffects } = call.function;
  if (!hasSideEffects) return engine.call(request, call);
  if (call.filter && call.function.writesThrough)
    throw new DataspaceError(
      "BAD_USER_INPUT",
      `${call.function.name.local}() has side effects, so it takes no filter.`,
    );
  const records = call.arguments[0]?.length ?? 0;
  return transact(engine, request, { service, nameOf }, call.function, records, (writing) => {
    const { restrictions } = request.access;
    if (restrictions && !restrictions.admits(call.function)) throw restrictions.refusal(call.function);
    checkEnabled(engine.model, service);
    return writing.evaluate(call.function, call.arguments);
  });
}

/** Runs an ad hoc query, as one transaction if it calls procedures. */
export function runAdHoc(
  engine: Engine,
  request: EngineRequest,
  module: LinkedModule,
  variables: ReadonlyMap<string, Sequence>,
): Promise<Sequence> {
  if (!new Effects(engine.model.library).queryWrites(module)) return request.xquery(module, variables);
  return transact(engine, request, { service: undefined }, undefined, 0, (writing) =>
    writing.xquery(module, variables),
  );
}
