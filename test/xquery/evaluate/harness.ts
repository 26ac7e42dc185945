import { DEFAULT_LIMITS, type Limits } from "../../../src/common/limits.js";
import type { Report } from "../../../src/common/diagnostic.js";
import { DataspaceError } from "../../../src/common/errors.js";
import { Evaluator } from "../../../src/xquery/evaluate/evaluator.js";
import type { Host } from "../../../src/xquery/evaluate/host.js";
import type { Run, RunOptions } from "../../../src/xquery/evaluate/run.js";
import type { MaybePromise, Sequence } from "../../../src/xquery/item.js";
import type { Library, LinkedModule } from "../../../src/xquery/library.js";
import { serialize } from "../../../src/xquery/serialize.js";
import { parseModule } from "../../../src/xquery/syntax/parser.js";
import { EMPTY_SCHEMAS } from "../../../src/xsd/loader.js";
import type { SchemaSet } from "../../../src/xsd/schema.js";

export interface Options extends Omit<RunOptions<undefined>, "session" | "limits"> {
  readonly limits?: Partial<Limits>;
  /** What the query's external functions do, by local name. */
  readonly externals?: Record<string, (args: Sequence[], run: Run) => MaybePromise<Sequence>>;
  readonly substitute?: Host<undefined>["substitute"];
  readonly variables?: Record<string, Sequence>;
  readonly schemas?: SchemaSet;
}

const NO_LIBRARY: Library = { overloads: () => [], functionsIn: () => [], isVisible: () => true };

export const throwErrors: Report = ({ severity, code, message }) => {
  if (severity === "error") throw new DataspaceError(code, message);
};

export function link(text: string, schemas = EMPTY_SCHEMAS): LinkedModule {
  return { syntax: parseModule({ path: "query", text }, throwErrors), schemas };
}

export function createEvaluator({ externals, substitute }: Options = {}) {
  return new Evaluator<undefined>(NO_LIBRARY, {
    callExternal: ({ declaration }, args, run) => externals![declaration.name.local]!(args, run),
    substitute,
  });
}

export function evaluate(text: string, options: Options = {}) {
  const evaluator = createEvaluator(options);
  const variables = new Map(Object.entries(options.variables ?? {}));
  const run = evaluator.createRun({
    ...options,
    limits: { ...DEFAULT_LIMITS, ...options.limits },
    session: undefined,
  });
  return evaluator.evaluateQuery(link(text, options.schemas), variables, run);
}

export async function query(text: string, options?: Options) {
  return serialize(await evaluate(text, options));
}

export async function failure(text: string, options?: Options): Promise<DataspaceError> {
  const outcome = await query(text, options).catch((error: unknown) => error);
  if (outcome instanceof DataspaceError) return outcome;
  throw new Error(`Expected a coded error, got ${String(outcome)}`);
}

/** A source that never answers, and keeps the signals that it was given. */
export function hangingSource() {
  const signals: AbortSignal[] = [];
  const call = (_: Sequence[], run: Run) => {
    signals.push(run.signal);
    return new Promise<Sequence>(() => undefined);
  };
  return { signals, call };
}
