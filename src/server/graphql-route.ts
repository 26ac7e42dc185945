import type { IncomingMessage, ServerResponse } from "node:http";
import { GraphQLError, type DocumentNode, type ExecutionArgs, type ExecutionResult } from "graphql";
import { createYoga, type Plugin, type YogaInitialContext } from "graphql-yoga";
import { parseJson, stringifyJson } from "../common/exact-json.js";
import type { Engine } from "../execute/engine.js";
import type { RequestObserver } from "../execute/observer.js";
import { clientError, type ErrorPolicy } from "../graphql/client-error.js";
import type { OperationExecutor } from "../graphql/execute-operation.js";
import { needsExactJson, withExactJson } from "../graphql/json-variables.js";
import type { RequestOptions } from "../graphql/operation-context.js";
import { markRoundedNumbers, roundedNumberErrors } from "../graphql/rounded-numbers.js";
import { answerDirectly, directRequest } from "./answer-directly.js";
import { anonymousGraphiqlPage } from "./graphiql.js";
import { disconnectSignal, HttpError, mediaType, send, type Route } from "./http.js";
import { challenge, identify, isStranger, maySeeMetadata, unauthenticated } from "./identify.js";
import { asksForData, asksForMetadata, withoutHints } from "./metadata.js";
import { readBody } from "./read-body.js";
import { useLimits } from "./use-limits.js";

/** A page on another site can send none of these without asking first. */
const POST_TYPES = ["application/json", "application/graphql+json", "application/graphql"];

interface ServerContext {
  readonly requestOptions: RequestOptions;
  /** Absent for a GET, and where a framework in front of the handler has parsed the body. */
  readonly body: string | undefined;
  /** Anonymous, though `auth` is set. */
  readonly stranger: boolean;
  readonly hidesMetadata: boolean;
  readonly reply: ServerResponse;
}

interface RouteParts {
  readonly engine: Engine;
  readonly executor: OperationExecutor;
  readonly policy: ErrorPolicy;
  graphiql(): Promise<string>;
}

export function graphqlRoute({ engine, executor, policy, graphiql }: RouteParts): Route {
  const { model } = engine;
  const yoga = createYoga<ServerContext>({
    schema: () => executor.router.schema,
    plugins: [
      useReadBody(),
      useLimits(executor),
      useExecutor(executor, policy),
      useAnonymousAccess(engine, executor),
    ],
    parserAndValidationCache: false,
    cors: false,
    landingPage: false,
    multipart: false,
    maskedErrors: { maskError: (error) => codedError(error, policy) },
    logging: false,
    maxRequestBodySize: false,
    renderGraphiQL: graphiql,
  });

  return async (request, response, observer) => {
    const signal = disconnectSignal(response);
    const caller = await identify(model, request, response);
    observer?.identified(caller);
    const hidesMetadata = !maySeeMetadata(model, caller);
    if (asksForPage(request)) {
      if (hidesMetadata) return send(response, 200, "text/html", await anonymousGraphiqlPage());
    } else if (hidesMetadata && !engine.access.admitsAnonymous) throw unauthenticated(model, response);

    const isPost = request.method === "POST";
    if (isPost && !POST_TYPES.includes(mediaType(request)))
      throw new HttpError(415, "BAD_USER_INPUT", "Send the request as application/json.");
    const stranger = isStranger(model, caller);
    const explain = policy.dev && !stranger && request.headers["x-dataspace-explain"] === "true";
    const requestOptions = { caller, observer, explain, signal, headers: request.headers };
    const { maxBodyBytes } = model.config.limits;
    const body = isPost && !request.readableEnded ? await readBody(request, maxBodyBytes) : undefined;
    const direct =
      body === undefined || stranger || explain ? undefined : directRequest(executor, request, body);
    if (direct) return answerDirectly(executor, direct, requestOptions, response);
    const context = { requestOptions, body, stranger, hidesMetadata, reply: response };
    await Promise.race([closedWhileSending(response), yoga(request, response, context)]);
  };
}

/** Yoga would wait for ever to write the rest. Once it has sent the headers, its work is done. */
function closedWhileSending(response: ServerResponse): Promise<void> {
  return new Promise((resolve) => response.once("close", () => response.headersSent && resolve()));
}

function asksForPage({ method, headers }: IncomingMessage): boolean {
  return method === "GET" && headers.accept?.includes("text/html") === true;
}

function useAnonymousAccess(
  { model, access }: Engine,
  executor: OperationExecutor,
): Plugin<ServerContext, ServerContext> {
  const refusalOf = (document: DocumentNode, hidesMetadata: boolean): string | undefined => {
    if (hidesMetadata && asksForMetadata(document)) return "The schema is not shown to anonymous callers.";
    if (!asksForData(document)) return undefined;
    if (!access.admitsAnonymous) return "Only the schema is open to anonymous callers.";
    // No rule can name a subgraph's field, so none grants it.
    const reachesSubgraphs = executor.router.route(document).rewritten !== undefined;
    return reachesSubgraphs ? "Other subgraphs are not open to anonymous callers." : undefined;
  };
  return {
    onExecute({ args: { document, contextValue }, setResultAndStopExecution }) {
      const { stranger, hidesMetadata, reply, requestOptions } = contextValue;
      const refusal = stranger ? refusalOf(document as DocumentNode, hidesMetadata) : undefined;
      if (refusal === undefined) return;
      challenge(model, reply);
      requestOptions.observer?.failed("UNAUTHENTICATED");
      const extensions = { code: "UNAUTHENTICATED", http: { status: 401 } };
      setResultAndStopExecution({ errors: [new GraphQLError(refusal, { extensions })] });
    },
    onExecutionResult({ result, setResult, context }) {
      if (context.hidesMetadata && result && "errors" in result) setResult(withoutHints(result));
    },
  };
}

/** For errors from outside execution, such as a stack that overflows in the parser. */
function codedError(error: unknown, policy: ErrorPolicy, observer?: RequestObserver): GraphQLError {
  let cause = error;
  while (cause instanceof GraphQLError && cause.originalError) cause = cause.originalError;
  if (error instanceof GraphQLError && cause instanceof GraphQLError) {
    error.extensions.code ??= "BAD_USER_INPUT";
    return error;
  }
  const { message, extensions } = clientError(cause, policy, observer);
  observer?.failed(extensions.code);
  const status = extensions.code === "INTERNAL_SERVER_ERROR" ? 500 : 400;
  return new GraphQLError(message, { extensions: { ...extensions, http: { status } } });
}

/** Has Yoga parse the body that the route has read, since its text is needed again for the numbers in it. */
function useReadBody(): Plugin<object, ServerContext> {
  return {
    onRequestParse({ serverContext: { body }, requestParser, setRequestParser, fetchAPI }) {
      if (body === undefined || !requestParser) return;
      setRequestParser(({ url }) => requestParser(new fetchAPI.Request(url, { method: "POST", body })));
    },
  };
}

function useExecutor(executor: OperationExecutor, policy: ErrorPolicy): Plugin {
  const execute = async (args: ExecutionArgs): Promise<ExecutionResult> => {
    const context = args.contextValue as ServerContext & YogaInitialContext;
    const marked = variablesAs(context, markRoundedNumbers);
    const exact = variablesAs(context, (text) => needsExactJson(args.schema, text) && parseJson(text));
    const variableValues = exact ? withExactJson(args, exact) : args.variableValues;
    const errors = marked ? roundedNumberErrors(args, marked) : [];
    const { observer } = context.requestOptions;
    if (errors.length > 0) observer?.failed("BAD_USER_INPUT");
    const result =
      errors.length > 0
        ? { errors }
        : await executor
            .executeValidated({ ...args, variableValues }, context.requestOptions)
            .catch((error: unknown) => {
              throw codedError(error, policy, observer);
            });
    // Without data the request itself was wrong, which GraphQL over HTTP answers with 400.
    if (!("data" in result)) {
      for (const error of result.errors ?? []) error.extensions.http = { status: 400, spec: true };
    }
    return result;
  };
  return {
    onValidate: ({ setValidationFn }) =>
      setValidationFn((_schema: unknown, document: DocumentNode) => executor.validate(document)),
    onExecute: ({ setExecuteFn }) => setExecuteFn(execute),
    onExecutionResult({ result }) {
      if (result && "data" in result) Object.assign(result, { stringify: stringifyJson });
    },
  };
}

/** The variables as `read` finds them in the request's own text, if it gives anything. */
function variablesAs(
  { body, request, params }: ServerContext & YogaInitialContext,
  read: (json: string) => unknown,
): object | undefined {
  if (!params.variables) return undefined;
  if (body !== undefined) return (read(body) as { variables: object } | undefined)?.variables;
  const json = request.method === "GET" ? new URL(request.url).searchParams.get("variables") : null;
  return json ? (read(json) as object | undefined) : undefined;
}
