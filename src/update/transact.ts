import { DataspaceError } from "../common/errors.js";
import type { DataFunction } from "../dataspace/model/data-service.js";
import { checkEnabled } from "../execute/calls/writing-calls.js";
import type { Engine } from "../execute/engine.js";
import type { FunctionCall } from "../execute/function-caller.js";
import type { EngineRequest } from "../execute/request.js";
import type { ElementNode } from "../xml/node.js";
import { Effects } from "../xquery/evaluate/effects.js";
import type { Sequence } from "../xquery/item.js";
import type { LinkedModule } from "../xquery/library.js";
import type { WriteOptions } from "./procedure-runner.js";
import { UnitOfWork, type Task } from "./unit-of-work.js";

/** The only ways to a procedure. Any other request has no transaction, and the engine refuses to write in it. */

/** A procedure that the caller may use, inside a transaction. */
interface TaskProcedure {
  /** What it reads is current, and includes the transaction's writes. */
  readonly request: EngineRequest;
  call(args: readonly Sequence[]): Promise<Sequence>;
  /** Keeps others from changing the records that these partial ones name by their keys, as far as they exist. */
  lock(records: readonly ElementNode[]): Promise<void>;
}

export interface OpenProcedure extends TaskProcedure {
  /** Another procedure in the same transaction, under its own rules. */
  beside(procedure: DataFunction, nameOf: WriteOptions["nameOf"]): OpenProcedure;
}

export interface ProcedureUse extends Pick<WriteOptions, "nameOf"> {
  readonly procedure: DataFunction;
  /** A transaction that its owner will end. By default the procedure has one to itself. */
  readonly unit?: UnitOfWork | undefined;
}

/** Runs `action` in a transaction, where it can read before and after it calls the procedure. */
export function withProcedure<T>(
  engine: Engine,
  request: EngineRequest,
  { procedure, nameOf, unit }: ProcedureUse,
  action: (open: OpenProcedure) => Promise<T>,
): Promise<T> {
  const company = unit ? "writes" : "reads";
  const perform = async (within: UnitOfWork): Promise<T> => {
    const tasks = new Map<DataFunction, Task>();
    const beside: OpenProcedure["beside"] = (called, names) => {
      const task =
        tasks.get(called) ?? within.add(called, { service: called.service, nameOf: names, company });
      tasks.set(called, task);
      return { ...open(engine, request, called, task), beside };
    };
    return action(beside(procedure, nameOf));
  };
  return unit ? perform(unit).finally(() => request.forgetRows()) : transact(engine, request, perform);
}

function open(engine: Engine, outer: EngineRequest, procedure: DataFunction, task: Task): TaskProcedure {
  const request = outer.writingWith(task.runner);
  const { restrictions } = request.access;
  if (restrictions && !restrictions.admits(procedure)) throw restrictions.refusal(procedure);
  checkEnabled(engine.model, procedure.service);
  return {
    request,
    call(args) {
      task.records += args[0]?.length ?? 0;
      return request.evaluate(procedure, args);
    },
    lock: (records) => request.inRun((run) => task.runner.lock(procedure, records, run)),
  };
}

async function transact<T>(
  engine: Engine,
  request: EngineRequest,
  action: (unit: UnitOfWork) => Promise<T>,
): Promise<T> {
  const unit = new UnitOfWork(engine, request);
  try {
    const result = await action(unit);
    await unit.commit();
    return result;
  } catch (error) {
    await unit.rollBack(error);
    throw error;
  }
}

/** Calls a function, or a procedure as one transaction. */
export function callAny(
  engine: Engine,
  request: EngineRequest,
  call: FunctionCall,
  nameOf?: WriteOptions["nameOf"],
): Promise<Sequence> {
  const { function: called, arguments: args } = call;
  if (!called.hasSideEffects) return engine.call(request, call);
  if (call.filter && called.writesThrough)
    throw new DataspaceError(
      "BAD_USER_INPUT",
      `${called.name.local}() has side effects, so it takes no filter.`,
    );
  return transact(engine, request, (unit) => {
    const task = unit.add(called, { service: called.service, nameOf, company: "none" });
    task.records = args[0]?.length ?? 0;
    return open(engine, request, called, task)
      .request.evaluate(called, args)
      .catch(async (error: unknown) => {
        // A request stops at once, but its lone write may have committed, and the caller must hear the truth.
        if (await task.runner.loneWrite) return [];
        throw error;
      });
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
  return transact(engine, request, (unit) => {
    const { runner } = unit.add(undefined, { service: undefined, company: "reads" });
    return request.writingWith(runner).xquery(module, variables);
  });
}
