import { AccessPolicy } from "../access/access-policy.js";
import type { Caller } from "../access/caller.js";
import { Catalogs } from "../catalog/catalogs.js";
import { DataspaceError } from "../common/errors.js";
import type { Model } from "../dataspace/model/model.js";
import { inferFacts, type Facts } from "../plan/facts.js";
import { Plan, type PlanOptions } from "../plan/plan.js";
import type { Restrictions } from "../plan/restrictions/restrictions.js";
import type { Selection } from "../plan/selection.js";
import type { Capabilities } from "../plan/statement.js";
import { JavaFunctions } from "../sources/java/java-functions.js";
import { openSources, type Sources } from "../sources/open-sources.js";
import type { Reader } from "../sources/request-reads.js";
import { RequestSessions } from "../sources/sessions/request-sessions.js";
import { readerWithSessions, transactionWithSessions } from "../sources/sessions/with-sessions.js";
import type { Source } from "../sources/source.js";
import type { Transaction } from "../sources/transaction.js";
import { Evaluator } from "../xquery/evaluate/evaluator.js";
import type { Sequence } from "../xquery/item.js";
import { FunctionCache } from "./cache/function-cache.js";
import { invalidating } from "./cache/invalidating-transaction.js";
import { RequestCache } from "./cache/request-cache.js";
import { fileSources } from "./files/file-sources.js";
import { FunctionCaller, type FunctionCall } from "./function-caller.js";
import { DataHost } from "./host.js";
import { EngineRequest, type RequestOptions } from "./request.js";
import { Session } from "./session.js";
import { StepTrace } from "./step-trace.js";

export interface EngineOptions {
  /** With false, sources are only scanned and the evaluator does the rest. Results are the same. */
  readonly pushdown?: boolean | undefined;
  /** An earlier version of the dataspace, whose embedded data is kept. */
  readonly inherit?: Engine | undefined;
}

/** For a source that the configuration does not bind: planning goes ahead, and reading fails. */
const UNBOUND: Capabilities = { supports: () => "always", lateral: true };

/** The one engine behind every front end: it plans selections and runs them against a model's sources. */
export class Engine {
  readonly access: AccessPolicy;
  readonly sources: Sources;
  readonly cache: FunctionCache;
  readonly catalogs: Catalogs;
  private readonly files: ReadonlyMap<string, Source>;
  private readonly java: JavaFunctions;
  readonly planOptions: PlanOptions;
  private readonly evaluators = new WeakMap<Restrictions | Engine, Evaluator<Session>>();
  private readonly caller = new FunctionCaller((selection) => this.plan(selection));
  private readonly hasSessions: boolean;
  private inferred: Facts | undefined;

  constructor(
    readonly model: Model,
    { pushdown = true, inherit }: EngineOptions = {},
  ) {
    this.sources = openSources(model, inherit?.sources);
    this.files = fileSources(model);
    this.java = new JavaFunctions(model);
    this.hasSessions = [...model.config.sources.values()].some(({ session }) => session);
    this.planOptions = {
      pushdown,
      capabilitiesOf: (name) =>
        this.files.get(name)?.capabilities ?? this.sources.capabilitiesOf(name) ?? UNBOUND,
    };
    this.cache = new FunctionCache(model);
    this.access = new AccessPolicy(model);
    this.catalogs = new Catalogs(model, () => this.facts);
  }

  get facts(): Facts {
    return (this.inferred ??= inferFacts(this.model));
  }

  plan(selection: Selection): Plan {
    return new Plan(this.model, this.planOptions, selection);
  }

  /** A caller that brings its own `trace` can ask it what each step of a plan did. */
  request(
    options: RequestOptions = {},
    trace = options.explain ? new StepTrace() : undefined,
  ): EngineRequest {
    const access = this.access.of(options.caller);
    const evaluator = this.evaluatorFor(access.restrictions);
    const choices = this.sources.choices(options);
    const reads = this.sources.reads(choices);
    const sessions = this.sessionsOf(options.caller);
    const wrapped = (source: Reader): Reader => {
      const reader = sessions ? readerWithSessions(source, sessions) : source;
      return trace?.watch(reader) ?? reader;
    };
    const readerOf = (name: string): Reader => wrapped(reads.readerOf(name) ?? this.sourceNamed(name));
    const cache = new RequestCache<Session>({
      shared: this.cache,
      currentData: options.currentData ?? false,
      choices,
      sessions,
      primaryOf: (name) => wrapped(reads.latestOf(name) ?? this.sourceNamed(name)),
    });
    const session = new Session(evaluator, readerOf, trace, access, options.observer, cache);
    const limits = { ...this.model.config.limits, ...options.limits };
    this.sources.allowTime(options.timeoutMs ?? limits.timeoutMs);
    return new EngineRequest(this.model, evaluator.createRun({ ...options, limits, session }), reads);
  }

  /** Gives a function's whole result. */
  call(request: EngineRequest, call: FunctionCall): Promise<Sequence> {
    return this.caller.call(request, call);
  }

  /** Begins a transaction on the databases that the request chooses. */
  transaction({ choices, access }: EngineRequest): Transaction {
    const sessions = this.sessionsOf(access.caller);
    const plain = this.sources.transaction(choices);
    const transaction = sessions ? transactionWithSessions(plain, sessions) : plain;
    // With Redis, writes invalidate even if nothing is cached here: another gateway may cache what they change.
    const { cached, config } = this.model;
    return cached.size > 0 || config.cache.redis
      ? invalidating(transaction, this.cache, choices)
      : transaction;
  }

  /** Opens every source now, so that a wrong address shows at start. */
  connect(): Promise<void> {
    return this.sources.connect();
  }

  async close(): Promise<void> {
    await this.sources.close();
    await this.java.close();
    await this.cache.store.close();
  }

  private sessionsOf(caller: Caller | undefined): RequestSessions | undefined {
    return this.hasSessions ? new RequestSessions(this.model.config, caller) : undefined;
  }

  private evaluatorFor(restrictions: Restrictions | undefined): Evaluator<Session> {
    let evaluator = this.evaluators.get(restrictions ?? this);
    if (!evaluator) {
      evaluator = new Evaluator(
        this.model.library,
        new DataHost(this.model, this.planOptions, this.catalogs, this.java, restrictions),
      );
      this.evaluators.set(restrictions ?? this, evaluator);
    }
    return evaluator;
  }

  private sourceNamed(name: string): Source {
    const source = this.files.get(name) ?? this.sources.get(name);
    if (source) return source;
    throw new DataspaceError(
      "SOURCE_UNAVAILABLE",
      `The source "${name}" is not bound: add it under "sources" in the configuration.`,
    );
  }
}
