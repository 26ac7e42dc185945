import { callerFacts } from "../access/caller-facts.js";
import { guardCall } from "../access/guard-call.js";
import type { Catalogs } from "../catalog/catalogs.js";
import { DataspaceError } from "../common/errors.js";
import type { Model } from "../dataspace/model/model.js";
import type { Table } from "../dataspace/model/table.js";
import type { PlanOptions, PlanVariant } from "../plan/plan.js";
import { planExpression, planScan, type ExpressionPlan } from "../plan/planner/plan-expression.js";
import type { Restrictions } from "../plan/restrictions/restrictions.js";
import { SpeculationFailed } from "../plan/statement.js";
import type { JavaFunctions } from "../sources/java/java-functions.js";
import { displayName } from "../xml/qname.js";
import { isCandidates } from "../xquery/evaluate/candidates.js";
import type { Host, Invoke, Substitution, Wrapper } from "../xquery/evaluate/host.js";
import type { Run } from "../xquery/evaluate/run.js";
import type { CallerFacts } from "../xquery/functions/builtin.js";
import type { MaybePromise, Sequence } from "../xquery/item.js";
import type { LinkedFunction, LinkedModule } from "../xquery/library.js";
import type { Expr } from "../xquery/syntax/ast.js";
import { withCache } from "./cache/with-cache.js";
import { readXmlFile } from "./files/file-sources.js";
import { itemsAt } from "./memory/cells.js";
import { readRoutine } from "./calls/routine-calls.js";
import { runPlan } from "./run-plan.js";
import { callBound, callCatalog, callJava, callWebService } from "./calls/service-calls.js";
import type { Session } from "./session.js";
import { admitWrite, callWritingBody } from "./calls/writing-calls.js";

/**
 * Connects the evaluator to the sources. An expression that the planner can plan is run as that plan. Otherwise the
 * evaluator calls the external functions itself, and a table's function then reads the whole table.
 */
export class DataHost implements Host<Session> {
  private readonly scanPlans = new Map<Table, PlanVariant>();

  constructor(
    private readonly model: Model,
    private readonly options: PlanOptions,
    private readonly catalogs: Catalogs,
    private readonly java: JavaFunctions,
    /** Plans are compiled into the evaluator, so each kind of caller has a host and an evaluator of its own. */
    private readonly restrictions: Restrictions | undefined,
  ) {}

  guardCall(
    { declaration }: LinkedFunction,
    run: Run<Session>,
    call: () => MaybePromise<Sequence>,
  ): MaybePromise<Sequence> {
    const callee = this.restrictions && this.model.functionOf(declaration);
    return callee ? guardCall(callee, run.session.access, call) : call();
  }

  wrapFunction(callee: LinkedFunction, invoke: Invoke): Wrapper<Session> | undefined {
    const described = this.model.functionOf(callee.declaration);
    if (described?.writesThrough && callee.declaration.body && callee.declaration.kind !== "procedure")
      return { call: (args, run) => callWritingBody(this.model, described, run, () => invoke(args, run)) };
    return withCache(this.model, callee, invoke);
  }

  undoOnFailure({ session }: Run<Session>, action: () => Promise<Sequence>): Promise<Sequence> {
    return session.writer?.transaction.attempt(action).finally(() => session.forgetRows()) ?? action();
  }

  callerOf({ session }: Run<Session>): CallerFacts {
    return callerFacts(this.model, session.access);
  }

  property(name: string): string | undefined {
    return this.model.config.properties.get(name);
  }

  callExternal({ declaration }: LinkedFunction, args: Sequence[], run: Run<Session>): MaybePromise<Sequence> {
    const name = `${displayName(declaration.name)}()`;
    const callee = this.model.functionOf(declaration);
    if (!callee)
      throw new DataspaceError("SOURCE_UNAVAILABLE", `${name} is external, and nothing implements it.`);
    const { implementation, hasSideEffects } = callee;
    if (implementation.kind === "unavailable")
      throw new DataspaceError("SOURCE_UNAVAILABLE", implementation.reason);
    if (implementation.kind === "webService")
      return callWebService(this.model, callee, implementation.operation, args, run);
    if (implementation.kind === "bound")
      return callBound(this.model, callee, implementation.binding, args, run);
    if (implementation.kind === "java")
      return callJava(this.model, this.java, callee, implementation.method, args, run);
    if (implementation.kind === "table" && !hasSideEffects) return this.scan(implementation.table, run);
    if (implementation.kind === "subquery") return itemsOf(this.scanPlan(implementation.table), args, run);
    if (implementation.kind === "routine" && !hasSideEffects)
      return readRoutine(callee, implementation.routine, args, run);
    if (implementation.kind === "xmlFile") return readXmlFile(implementation.file, this.model, run);
    if (implementation.kind === "catalog") return callCatalog(this.catalogs, callee, run);
    return admitWrite(this.model, callee, run).call(callee, args, run);
  }

  substitute(expr: Expr, module: LinkedModule): Substitution<Session> | undefined {
    const plan = this.options.pushdown
      ? planExpression(this.model, this.options, expr, module, this.restrictions)
      : undefined;
    return (
      plan && {
        variables: plan.variables,
        usesFocus: plan.usesFocus,
        evaluate: (values, run, fallback) => {
          const attempt = (current: ExpressionPlan | undefined): MaybePromise<Sequence> => {
            if (!current || (current.detachesNodes && run.session.keepsParents)) return fallback();
            return itemsOf(current, values, run).catch((error: unknown) => {
              // The loop itself may never reach what failed in choosing its candidates.
              if (isCandidates(expr) && error instanceof DataspaceError) return fallback();
              if (!(error instanceof SpeculationFailed)) throw error;
              run.session.trace?.inMemory.add(
                "a condition: its value is not one that the source compares as XQuery does",
              );
              return attempt(current.without(error.guess));
            });
          };
          return attempt(plan);
        },
      }
    );
  }

  private scanPlan(table: Table): PlanVariant {
    let plan = this.scanPlans.get(table);
    if (!plan) this.scanPlans.set(table, (plan = planScan(this.options, table)));
    return plan;
  }

  /** All rows of a table, read once for the request. */
  private scan(table: Table, run: Run<Session>): MaybePromise<Sequence> {
    const { scans } = run.session;
    const known = scans.get(table);
    if (known) return known;
    // Other parts of the query share the rows, so an `fn-bea:timeout` around this one must not stop the read.
    const pending = itemsOf(this.scanPlan(table), [], run.under(run.state.cancellation));
    scans.set(table, pending);
    // Once the rows are there, loops over them need not wait. A failure is not kept, so that a retry can succeed.
    // Nor are rows that a write has made stale in the meantime.
    pending.then(
      (items) => scans.get(table) === pending && scans.set(table, items),
      () => scans.delete(table),
    );
    return pending;
  }
}

async function itemsOf(plan: PlanVariant, inputs: readonly Sequence[], run: Run<Session>): Promise<Sequence> {
  return itemsAt(await runPlan(plan, inputs, { parameters: [], run }), 0);
}
