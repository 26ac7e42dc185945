import type { ExecutionArgs, ExecutionResult, GraphQLSchema } from "graphql";
import { createYoga, type Plugin } from "graphql-yoga";
import type { OperationExecutor, RequestOptions } from "../graphql/execute-operation.js";
import { disconnectSignal, HttpError, MAX_BODY_BYTES, mediaType, type Route } from "./http.js";

interface ServerContext {
  readonly requestOptions: RequestOptions;
}

interface RouteParts {
  readonly schema: GraphQLSchema;
  readonly executor: OperationExecutor;
  readonly dev: boolean;
  graphiql(): Promise<string>;
}

export function graphqlRoute({ schema, executor, dev, graphiql }: RouteParts): Route {
  const execute = async (args: ExecutionArgs): Promise<ExecutionResult> => {
    const result = await executor.executeValidated(args, (args.contextValue as ServerContext).requestOptions);
    // Without data the request itself was wrong, which GraphQL over HTTP answers with 400.
    if (!("data" in result)) {
      for (const error of result.errors ?? []) error.extensions.http = { status: 400, spec: true };
    }
    return result;
  };
  const useEngine: Plugin<ServerContext> = { onExecute: ({ setExecuteFn }) => setExecuteFn(execute) };
  const yoga = createYoga<ServerContext>({
    schema,
    plugins: [useEngine],
    cors: false,
    landingPage: false,
    multipart: false,
    maskedErrors: { isDev: dev },
    logging: "warn",
    maxRequestBodySize: MAX_BODY_BYTES,
    renderGraphiQL: graphiql,
  });

  return async (request, response) => {
    // A page on any site can post a form without asking first.
    if (request.method === "POST" && mediaType(request).includes("application/x-www-form-urlencoded")) {
      throw new HttpError(415, "BAD_USER_INPUT", "Send the request as application/json.");
    }
    const explain = dev && request.headers["x-dataspace-explain"] === "true";
    await yoga(request, response, { requestOptions: { explain, signal: disconnectSignal(response) } });
  };
}
