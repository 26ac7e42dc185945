import { GraphQLError, type DocumentNode, type ExecutionArgs, type ExecutionResult } from "graphql";
import { createYoga, type Plugin, type YogaInitialContext } from "graphql-yoga";
import { clientError, type ErrorPolicy } from "../graphql/client-error.js";
import type { OperationExecutor, RequestOptions } from "../graphql/execute-operation.js";
import { markRoundedNumbers, roundedNumberErrors } from "../graphql/rounded-numbers.js";
import { disconnectSignal, HttpError, mediaType, readBody, type Route } from "./http.js";

interface ServerContext {
  readonly requestOptions: RequestOptions;
  /** Absent for a GET, and where a framework in front of the handler has parsed the body. */
  readonly body: string | undefined;
}

interface RouteParts {
  readonly executor: OperationExecutor;
  readonly policy: ErrorPolicy;
  graphiql(): Promise<string>;
}

export function graphqlRoute({ executor, policy, graphiql }: RouteParts): Route {
  const yoga = createYoga<ServerContext>({
    schema: () => executor.router.schema,
    plugins: [useReadBody(), useExecutor(executor)],
    cors: false,
    landingPage: false,
    multipart: false,
    maskedErrors: { maskError: (error) => codedError(error, policy) },
    logging: false,
    maxRequestBodySize: false,
    renderGraphiQL: graphiql,
  });

  return async (request, response) => {
    const isPost = request.method === "POST";
    // A page on any site can post a form without asking first.
    if (isPost && mediaType(request).includes("application/x-www-form-urlencoded")) {
      throw new HttpError(415, "BAD_USER_INPUT", "Send the request as application/json.");
    }
    const explain = policy.dev && request.headers["x-dataspace-explain"] === "true";
    const requestOptions = { explain, signal: disconnectSignal(response), headers: request.headers };
    const body = isPost && !request.readableEnded ? await readBody(request) : undefined;
    await yoga(request, response, { requestOptions, body });
  };
}

/** For errors from outside execution, such as a stack that overflows in the parser. */
function codedError(error: unknown, policy: ErrorPolicy): GraphQLError {
  let cause = error;
  while (cause instanceof GraphQLError && cause.originalError) cause = cause.originalError;
  if (error instanceof GraphQLError && cause instanceof GraphQLError) {
    error.extensions.code ??= "BAD_USER_INPUT";
    return error;
  }
  const { message, extensions } = clientError(cause, policy);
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

function useExecutor(executor: OperationExecutor): Plugin {
  const execute = async (args: ExecutionArgs): Promise<ExecutionResult> => {
    const context = args.contextValue as ServerContext & YogaInitialContext;
    const marked = markedVariables(context);
    const errors = marked ? roundedNumberErrors(args, marked) : [];
    const result =
      errors.length > 0 ? { errors } : await executor.executeValidated(args, context.requestOptions);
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
  };
}

function markedVariables({ body, request, params }: ServerContext & YogaInitialContext): object | undefined {
  if (!params.variables) return undefined;
  if (body !== undefined) return (markRoundedNumbers(body) as { variables: object } | undefined)?.variables;
  const json = request.method === "GET" ? new URL(request.url).searchParams.get("variables") : null;
  return json ? (markRoundedNumbers(json) as object | undefined) : undefined;
}
