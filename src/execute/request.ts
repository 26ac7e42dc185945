import type { CallerAccess } from "../access/caller-access.js";
import type { Limits } from "../common/limits.js";
import type { ResponseSize } from "../common/response-size.js";
import { withImplicitZone } from "../common/time-zone.js";
import { implicitZoneOf } from "../dataspace/config/settings/conventions.js";
import type { DataFunction } from "../dataspace/model/data-service.js";
import type { Model } from "../dataspace/model/model.js";
import { needsIdentity } from "../plan/analysis/identity.js";
import { describeLevel, type PlanNode } from "../plan/describe.js";
import type { Plan } from "../plan/plan.js";
import type { Row } from "../plan/row.js";
import type { ParameterValue } from "../plan/selection.js";
import { SpeculationFailed } from "../plan/statement.js";
import type { RequestChoices } from "../sources/choosing/request-choices.js";
import type { ChoiceInputs } from "../sources/choosing/stated-choice.js";
import type { RequestReads } from "../sources/request-reads.js";
import type { Run } from "../xquery/evaluate/run.js";
import type { Sequence } from "../xquery/item.js";
import type { LinkedModule } from "../xquery/library.js";
import { withScans, type ExplainedStatement } from "./explain-scans.js";
import type { RequestObserver } from "./observer.js";
import { runPlan } from "./run-plan.js";
import type { Session, Writer } from "./session.js";

export interface RequestOptions extends ChoiceInputs {
  readonly observer?: RequestObserver | undefined;
  readonly explain?: boolean | undefined;
  /** Computes cached functions anew, and replaces their entries. */
  readonly currentData?: boolean | undefined;
  readonly signal?: AbortSignal | undefined;
  readonly timeoutMs?: number | undefined;
  readonly limits?: Partial<Limits> | undefined;
}

export interface Explanation {
  readonly plan: readonly PlanNode[];
  readonly statements: readonly ExplainedStatement[];
  /** What was not pushed down, and why. */
  readonly inMemory: readonly string[];
}

/** One client request. Its plans and queries share a deadline and their batches. */
export class EngineRequest {
  constructor(
    private readonly model: Model,
    private readonly evaluation: Run<Session>,
    private readonly reads: RequestReads,
  ) {}

  get access(): CallerAccess {
    return this.evaluation.session.access;
  }

  get observer(): RequestObserver | undefined {
    return this.evaluation.session.observer;
  }

  get choices(): RequestChoices | undefined {
    return this.reads.choices;
  }

  get limits(): Limits {
    return this.evaluation.limits;
  }

  /** Adds a part to the size of the response. Past a limit, the whole request stops. */
  measure(addPart: (size: ResponseSize) => void): void {
    const { state } = this.evaluation;
    try {
      addPart(state.response);
    } catch (error) {
      state.fail(error as Error);
    }
  }

  /**
   * Runs a plan and gives its root record, in which a field that failed holds its error. If a guess of the
   * speculative variant proves wrong for these values, a plan without that guess is run instead.
   */
  async run(plan: Plan, parameters: readonly ParameterValue[]): Promise<Row> {
    const runtime = { parameters, run: this.evaluation };
    const { restrictions } = this.access;
    const attempt = (current: Plan): Promise<Row> =>
      runPlan(current.variant(true, restrictions), [], runtime).catch((error: unknown) => {
        if (!(error instanceof SpeculationFailed)) throw error;
        const next = current.without(error.guess);
        return next ? attempt(next) : runPlan(plan.variant(false, restrictions), [], runtime);
      });
    const result = this.inZone(() => attempt(plan));
    return this.evaluation.cancellation.guard(result);
  }

  /** Evaluates an ad hoc query. `variables` is keyed by `nameKey`. */
  async xquery(module: LinkedModule, variables: ReadonlyMap<string, Sequence>): Promise<Sequence> {
    const { session } = this.evaluation;
    const parts = [module.syntax.body, ...module.syntax.variables.map(({ value }) => value)];
    session.keepsParents ||= parts.some((part) => part && needsIdentity(this.model.library, module, part));
    return this.inZone(() => session.evaluator.evaluateQuery(module, variables, this.evaluation));
  }

  /** The same request, able to run procedures. */
  writingWith(writer: Writer): EngineRequest {
    this.reads.beginWrite();
    return new EngineRequest(
      this.model,
      this.evaluation.withSession(this.evaluation.session.withWriter(writer)),
      this.reads,
    );
  }

  /** Calls a function or procedure in the evaluator, with no plan around it. */
  async evaluate(
    { declaration, service: { module } }: DataFunction,
    args: readonly Sequence[],
  ): Promise<Sequence> {
    const { session } = this.evaluation;
    session.keepsParents ||=
      declaration.body !== undefined && needsIdentity(this.model.library, module, declaration.body);
    return this.inZone(() => session.evaluator.callFunction({ declaration, module }, args, this.evaluation));
  }

  /** Runs work that needs the request's evaluation, under its deadline. */
  inRun<T>(work: (run: Run<Session>) => Promise<T>): Promise<T> {
    return this.evaluation.cancellation.guard(this.inZone(() => work(this.evaluation)));
  }

  /** Waits for work that watches the request's signal, such as a commit. The deadline only fires while something waits. */
  keepingTime<T>(work: Promise<T>): Promise<T> {
    this.evaluation.cancellation.guard(work).catch(() => undefined);
    return work;
  }

  /** Drops all that the request has read. Call it after a write, whether or not that was committed. */
  forgetRows(): void {
    this.reads.endWrite();
    this.evaluation.session.forgetRows();
    // The next mutation of the request is a call of its own, whose prolog variables may read or write again.
    this.evaluation.state.variables.clear();
    this.evaluation.state.failedOver.clear();
  }

  /** Empty unless the request was made with `explain`. */
  explanation(): Explanation {
    const { trace } = this.evaluation.session;
    const plans = [...(trace?.plans ?? [])];
    return {
      plan: plans.flatMap(({ level }) => describeLevel(level)),
      statements: trace ? withScans(trace, this.model.library) : [],
      inMemory: [...new Set([...plans.flatMap(({ inMemory }) => inMemory), ...(trace?.inMemory ?? [])])],
    };
  }

  /** Ends the request, and gives back the connections of its snapshots. */
  finish(): Promise<void> {
    return this.reads.finish();
  }

  private inZone<T>(work: () => T): T {
    return withImplicitZone(implicitZoneOf(this.model.config.sources), work);
  }
}
