import { DataspaceError } from "../../common/errors.js";
import type { DataFunction, DataService, Implementation } from "../../dataspace/model/data-service.js";
import type { Model } from "../../dataspace/model/model.js";
import { missingUpdateClass } from "../../plan/lineage/update-classes.js";
import type { Run } from "../../xquery/evaluate/run.js";
import type { MaybePromise, Sequence } from "../../xquery/item.js";
import type { Session, Writer } from "../session.js";

const CANNOT_ROLL_BACK: readonly Implementation["kind"][] = ["webService", "bound", "java"];

/**
 * Gives the session's writer for a call with side effects, or refuses the call. A query has no writer. A callee that
 * is declared as a function, not a procedure, could be reordered or skipped by the evaluator, so only a client may
 * call it, unless the configuration lists it under `sideEffects`.
 */
export function admitWrite(model: Model, callee: DataFunction, run: Run<Session>): Writer {
  const { name, declaration, service, implementation, writesThrough } = callee;
  const { writer } = run.session;
  const isInOrder = declaration.kind === "procedure" || writesThrough !== undefined;
  if (!writer || !(isInOrder || run.depth === 0)) {
    const advice = [
      implementation.kind === "webService" ? ' If it only reads, mark it kind="read" in its pragma.' : "",
      ` To let functions write through it, list it under the sideEffects of ${service.id} in the configuration.`,
    ];
    const message = `${name.local}() may have side effects, so a query or a function cannot call it.`;
    throw new DataspaceError("FORBIDDEN", isInOrder ? message : message + advice.join(""));
  }
  checkEnabled(model, service);
  if (writer.isAllOrNothing && CANNOT_ROLL_BACK.includes(implementation.kind)) {
    const message = `${name.local}() works outside any database, so it could not be rolled back. Call it without @transaction.`;
    throw new DataspaceError("BAD_USER_INPUT", message);
  }
  return writer;
}

export function checkEnabled(model: Model, service: DataService): void {
  if (model.config.services.get(service.id)?.updates.enabled === false)
    throw new DataspaceError("FORBIDDEN", `Updates of ${service.id} are turned off.`);
  checkUpdateClass(model, service);
}

/** Refuses writes to a service whose Java update class has no override, since they would skip that class's rules. */
export function checkUpdateClass(model: Model, service: DataService): void {
  const missing = model.switches.refusesWritesWithoutUpdateClass && missingUpdateClass(model, service);
  if (!missing) return;
  const message = `Updates of ${service.id} went through ${missing.name}, and are refused until updates.override replaces it.`;
  throw new DataspaceError("FORBIDDEN", message);
}

/**
 * Calls an XQuery function that writes. If `sideEffects` lists the function itself, remembered reads are dropped
 * before and after it, so that the calls inside it are really made.
 */
export function callWritingBody(
  model: Model,
  callee: DataFunction,
  run: Run<Session>,
  call: () => MaybePromise<Sequence>,
): MaybePromise<Sequence> {
  admitWrite(model, callee, run);
  if (callee.writesThrough !== callee) return call();
  const { session } = run;
  session.forgetRows();
  return (async (): Promise<Sequence> => call())().finally(() => session.forgetRows());
}
