import {
  execute,
  getOperationAST,
  getVariableValues,
  GraphQLError,
  NoFragmentCyclesRule,
  OperationTypeNode,
  UniqueFragmentNamesRule,
  validate,
  type DocumentNode,
  type ExecutionArgs,
  type ExecutionResult,
  type GraphQLSchema,
} from "graphql";
import { asksForCurrentData } from "../execute/cache/current-data.js";
import type { Engine } from "../execute/engine.js";
import type { RequestObserver } from "../execute/observer.js";
import { clientError, type ClientError, type ErrorPolicy } from "./client-error.js";
import { argumentSizesOf } from "./limits/check-document.js";
import { checkVariables } from "./limits/check-variables.js";
import { asRequestError, Documents } from "./limits/documents.js";
import { FieldMeter, meterFields } from "./limits/measure-fields.js";
import { asksForTransaction, SharedTransaction } from "./mutation/shared-transaction.js";
import type { OperationContext, RequestOptions } from "./operation-context.js";

/** How one document is run. The schemas differ where a gateway answers from its dataspace alone. */
export interface Route {
  readonly document: DocumentNode;
  /** Runs in place of `document`, once that is valid. */
  readonly rewritten?: DocumentNode;
  readonly validating: GraphQLSchema;
  readonly executing: GraphQLSchema;
  /** Gives a code to the errors that are not faults of ours, though they look so. */
  readonly blame?: ((error: GraphQLError) => GraphQLError) | undefined;
  readonly finish?: ((result: ExecutionResult) => ExecutionResult) | undefined;
}

export interface Router {
  /** What clients see. */
  readonly schema: GraphQLSchema;
  route(document: DocumentNode): Route;
}

export interface Operation extends RequestOptions {
  readonly query: string;
  readonly variables?: Readonly<Record<string, unknown>> | undefined;
  readonly operationName?: string | undefined;
}

const FRAGMENT_RULES = [UniqueFragmentNamesRule, NoFragmentCyclesRule];

/** Runs operations: all root fields of one share an engine request, and every error gets a code. */
export class OperationExecutor {
  /** A gateway replaces it whenever its supergraph changes. */
  router: Router;
  readonly #engine: Engine;
  readonly #policy: ErrorPolicy;
  readonly #documents: Documents;
  readonly #validFor = new WeakMap<DocumentNode, Router>();

  constructor(engine: Engine, schema: GraphQLSchema, policy: ErrorPolicy) {
    this.#engine = engine;
    this.router = { schema, route: (document) => ({ document, validating: schema, executing: schema }) };
    this.#policy = policy;
    this.#documents = new Documents(engine.model.config.limits);
  }

  /** Throws a `GraphQLError` for bad syntax, and for a document that is past a limit. */
  parse(text: string): DocumentNode {
    return this.#documents.parse(text);
  }

  async executeText({ query, variables, operationName, ...options }: Operation): Promise<ExecutionResult> {
    let document: DocumentNode;
    try {
      document = this.parse(query);
    } catch (error) {
      return observed({ errors: [withCode(asRequestError(error), "GRAPHQL_PARSE_FAILED")] }, options);
    }
    const errors = this.validate(document).map((error) => withCode(error, "GRAPHQL_VALIDATION_FAILED"));
    if (errors.length > 0) return observed({ errors }, options);
    return this.executeValidated({ document, variableValues: variables, operationName }, options);
  }

  validate(document: DocumentNode): readonly GraphQLError[] {
    const { router } = this;
    if (this.#validFor.get(document) === router) return [];
    // The other rules can take exponential time over fragments that spread each other.
    const tangles = document.definitions.length > 1 ? validate(router.schema, document, FRAGMENT_RULES) : [];
    if (tangles.length > 0) return tangles;
    const route = router.route(document);
    const errors = validate(route.validating, route.document);
    if (errors.length === 0) this.#validFor.set(document, router);
    return errors;
  }

  /** The error for variables that are past a limit, if they are. */
  #checkVariables({
    document,
    operationName,
    variableValues,
  }: Omit<ExecutionArgs, "schema">): GraphQLError | undefined {
    if (!variableValues) return undefined;
    const operation = getOperationAST(document, operationName);
    try {
      checkVariables(
        variableValues,
        operation ? argumentSizesOf(operation) : undefined,
        this.#engine.model.config.limits,
      );
      return undefined;
    } catch (error) {
      return asRequestError(error);
    }
  }

  async executeValidated(
    args: Omit<ExecutionArgs, "schema">,
    options: RequestOptions,
  ): Promise<ExecutionResult> {
    const operation = getOperationAST(args.document, args.operationName);
    const kind = operation?.operation === OperationTypeNode.MUTATION ? "mutation" : "query";
    options.observer?.operation(kind, operation?.name?.value);
    const refusal = this.#checkVariables(args);
    return observed(refusal ? { errors: [refusal] } : await this.#execute(args, options), options);
  }

  async #execute(args: Omit<ExecutionArgs, "schema">, options: RequestOptions): Promise<ExecutionResult> {
    const route = this.router.route(args.document);
    const { document, rewritten = document, validating, executing, blame, finish } = route;
    const spansSubgraphs = route.rewritten !== undefined;
    const { variableValues, operationName } = args;
    const operation = getOperationAST(document, operationName);
    const isAtomic = operation && asksForTransaction(operation);
    if (isAtomic && spansSubgraphs) {
      const message =
        "A document with @transaction cannot use other subgraphs' fields, since their writes could not be rolled back. Nothing was written.";
      return { errors: this.#forClient([new GraphQLError(message)]) };
    }
    // The dataspace's own schema would accept input that the supergraph hides.
    const definitions = validating === executing ? [] : (operation?.variableDefinitions ?? []);
    const { errors } = getVariableValues(validating, definitions, variableValues ?? {});
    if (errors) return { errors: this.#forClient(errors) };

    const { explain = false, signal, caller, observer, headers, choices } = options;
    const { currentData = asksForCurrentData(headers) } = options;
    const engineRequest = this.#engine.request({
      currentData,
      explain,
      signal,
      caller,
      observer,
      headers,
      choices,
    });
    const meter = spansSubgraphs ? new FieldMeter(this.#engine.model.config.limits) : undefined;
    if (meter) meterFields(executing);
    try {
      // What is written directly cannot be changed by `finish`.
      const writer = spansSubgraphs || document !== args.document ? undefined : options.writer;
      const transaction = isAtomic ? new SharedTransaction(this.#engine, engineRequest) : undefined;
      const context = { engineRequest, options, meter, writer, transaction };
      const execution = this.executeOn(
        executing,
        { document: rewritten, variableValues, operationName },
        context,
        blame,
      );
      const result = await (transaction?.end(execution, (error) =>
        clientError(error, this.#policy, observer),
      ) ?? execution);
      return {
        ...(finish?.(result) ?? result),
        ...(explain && { extensions: { explain: engineRequest.explanation() } }),
      };
    } finally {
      await engineRequest.finish();
    }
  }

  async executeOn(
    schema: GraphQLSchema,
    args: Omit<ExecutionArgs, "schema">,
    contextValue: OperationContext & { readonly meter?: FieldMeter | undefined },
    blame: Route["blame"] = (error) => error,
  ): Promise<ExecutionResult> {
    const lostLists: GraphQLError[] = [];
    const result = await execute({ ...args, schema, contextValue: { ...contextValue, lostLists } });
    const refusal = contextValue.meter?.refusal;
    if (refusal)
      return { data: null, errors: [new GraphQLError(refusal.message, { extensions: refusal.extensions })] };
    const errors = [...(result.errors ?? []), ...lostLists];
    return errors.length > 0
      ? { ...result, errors: this.#forClient(errors.map(blame), contextValue.options?.observer) }
      : result;
  }

  /** One failed statement can show in thousands of cells, and is logged once. */
  #forClient(errors: readonly GraphQLError[], observer?: RequestObserver): GraphQLError[] {
    const seen = new Map<Error, ClientError>();
    return errors.map((error) => {
      const { nodes, path, originalError } = error;
      // Only what is wrong with the request itself, such as a variable, has no path or is graphql-js's own error.
      if (!path || !originalError || originalError instanceof GraphQLError)
        return withCode(error, "BAD_USER_INPUT");
      const shown = seen.get(originalError) ?? clientError(originalError, this.#policy, observer);
      seen.set(originalError, shown);
      return new GraphQLError(shown.message, { nodes, path, extensions: { ...shown.extensions } });
    });
  }
}

function observed(result: ExecutionResult, { observer }: RequestOptions): ExecutionResult {
  if (!observer || !result.errors) return result;
  for (const code of new Set(result.errors.map(({ extensions }) => String(extensions.code))))
    observer.failed(code);
  return result;
}

function withCode(
  { message, nodes, source, positions, path, extensions }: GraphQLError,
  code: string,
): GraphQLError {
  return new GraphQLError(message, { nodes, source, positions, path, extensions: { code, ...extensions } });
}
