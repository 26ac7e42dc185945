import {
  GraphQLError,
  type ExecutionResult,
  type GraphQLResolveInfo,
  type OperationDefinitionNode,
} from "graphql";
import type { Engine } from "../../execute/engine.js";
import type { EngineRequest } from "../../execute/request.js";
import { badInput } from "../../plan/filter/operands.js";
import { unsettledWrite } from "../../sources/write-errors.js";
import { UnitOfWork } from "../../update/unit-of-work.js";
import type { ClientError } from "../client-error.js";

export function asksForTransaction({ directives }: OperationDefinitionNode): boolean {
  return directives?.some(({ name }) => name.value === "transaction") ?? false;
}

type Resolve = (unit: UnitOfWork | undefined) => Promise<unknown>;

/** Resolves a mutation field, in the operation's transaction if it asks for one. */
export function resolveField(
  { operation, path }: GraphQLResolveInfo,
  shared: SharedTransaction | undefined,
  resolve: Resolve,
): Promise<unknown> {
  if (shared) return shared.resolve(String(path.key), resolve);
  if (asksForTransaction(operation))
    throw badInput("@transaction needs the gateway's own executor, and another server runs this schema.");
  return resolve(undefined);
}

/** The one transaction of `mutation @transaction`. */
export class SharedTransaction {
  readonly #unit: UnitOfWork;
  /** The response keys of the fields so far. */
  readonly #keys: string[] = [];
  #hasFailed = false;

  constructor(engine: Engine, request: EngineRequest) {
    this.#unit = new UnitOfWork(engine, request);
  }

  /** The fields after one that has failed do not run. */
  async resolve(key: string, resolve: Resolve): Promise<unknown> {
    this.#keys.push(key);
    if (this.#hasFailed) return null;
    return resolve(this.#unit).catch((error: unknown) => {
      this.#hasFailed = true;
      throw error;
    });
  }

  /** Commits only if the result has no error at all. Otherwise no field keeps its value, since none of them stands. */
  async end(
    execution: Promise<ExecutionResult>,
    forClient: (error: unknown) => ClientError,
  ): Promise<ExecutionResult> {
    const result = await execution.catch(async (error: unknown) => {
      await this.#unit.rollBack(error);
      throw error;
    });
    const { errors = [] } = result;
    const [first] = errors;
    if (first) {
      await this.#unit.rollBack(first, String(first.extensions.code));
      return this.#withoutValues(result, errors.map(rolledBack));
    }
    try {
      await this.#unit.commit();
      return result;
    } catch (error) {
      await this.#unit.rollBack(error);
      const { message, extensions } = forClient(error);
      const shown = new GraphQLError(message, { extensions: { ...extensions } });
      return this.#withoutValues(result, [unsettledWrite(error) ? shown : rolledBack(shown)]);
    }
  }

  #withoutValues(result: ExecutionResult, errors: readonly GraphQLError[]): ExecutionResult {
    const nulls = Object.fromEntries(this.#keys.map((key) => [key, null]));
    return { ...result, errors, ...(result.data && { data: { ...result.data, ...nulls } }) };
  }
}

function rolledBack({ message, nodes, path, extensions }: GraphQLError): GraphQLError {
  return new GraphQLError(`${message} The transaction was rolled back, so none of its fields took effect.`, {
    nodes,
    path,
    extensions: { ...extensions, rolledBack: true },
  });
}
