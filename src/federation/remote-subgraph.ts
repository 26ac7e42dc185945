import { resolve } from "node:path";
import {
  getOperationAST,
  GraphQLError,
  OperationTypeNode,
  parse,
  print,
  Source,
  type DocumentNode,
  type ExecutionResult,
} from "graphql";
import { z } from "zod";
import { DataspaceError } from "../common/errors.js";
import { stringifyJson } from "../common/exact-json.js";
import type { SubgraphConfig } from "../dataspace/config/config.js";
import { resolveVariables } from "../dataspace/config/variables.js";
import { readSourceFile } from "../dataspace/files/folder.js";
import type { RequestOptions } from "../graphql/operation-context.js";
import { parseKeepingDigits } from "../graphql/rounded-numbers.js";
import { readBody } from "../sources/web-service/http.js";
import { fetchRead } from "./fetch-read.js";

const responseSchema = z
  .object({
    data: z.custom<Record<string, unknown>>((data) => typeof data === "object").optional(),
    errors: z
      .array(
        z.object({
          message: z.string(),
          path: z.array(z.union([z.string(), z.number()])).nullish(),
          extensions: z.record(z.string(), z.unknown()).nullish(),
        }),
      )
      .nullish(),
  })
  .refine(({ data, errors }) => data ?? errors?.length);

export interface SubgraphRequest {
  readonly document: DocumentNode;
  readonly variables?: Readonly<Record<string, unknown>> | undefined;
  readonly operationName?: string | undefined;
}

/** Another team's GraphQL service. */
export class RemoteSubgraph {
  constructor(
    readonly name: string,
    private readonly config: SubgraphConfig,
    private readonly directory: string,
  ) {}

  /** From the file, if the configuration names one, else from the service. */
  async schema(signal?: AbortSignal): Promise<DocumentNode> {
    const { schema: path } = this.config;
    const text =
      path === undefined
        ? await this.fetchSdl(signal)
        : readSourceFile(resolve(this.directory, path), path).text;
    try {
      return parse(new Source(text, path));
    } catch (error) {
      if (!(error instanceof GraphQLError)) throw error;
      const [{ line, column } = { line: 1, column: 1 }] = error.locations ?? [];
      throw new DataspaceError(
        "COMPOSITION_FAILED",
        `The schema of subgraph "${this.name}" (${path ?? "_service"}:${line}:${column}): ${error.message}`,
      );
    }
  }

  /** Never rejects: a failure is a coded error, so that other subgraphs' data still arrives. */
  async execute(
    { document, variables, operationName }: SubgraphRequest,
    options: RequestOptions,
  ): Promise<ExecutionResult> {
    try {
      const isRead = getOperationAST(document, operationName)?.operation === OperationTypeNode.QUERY;
      const body = { query: print(document), variables, operationName };
      const { data, errors } = await this.post(isRead ? fetchRead : fetch, body, options);
      // Stack traces and the like are the subgraph's own business.
      const coded = errors?.map(({ message, path, extensions }) => {
        const code = typeof extensions?.code === "string" ? extensions.code : "SUBGRAPH_ERROR";
        return new GraphQLError(message, { path, extensions: { code, subgraph: this.name } });
      });
      return { data, ...(coded?.length && { errors: coded }) };
    } catch (error) {
      if (!(error instanceof DataspaceError)) throw error;
      return {
        errors: [new GraphQLError(error.message, { extensions: { code: error.code, subgraph: this.name } })],
      };
    }
  }

  private async fetchSdl(signal: AbortSignal | undefined): Promise<string> {
    const { data, errors } = await this.post(fetchRead, { query: "{ _service { sdl } }" }, { signal });
    const sdl = (data?._service as { sdl?: unknown } | null | undefined)?.sdl;
    if (typeof sdl === "string") return sdl;
    throw this.failure(
      "SOURCE_UNAVAILABLE",
      `gave no _service { sdl }${errors?.[0] ? `: ${errors[0].message.replace(/\.$/, "")}` : ""}`,
    );
  }

  private async post(
    send: typeof fetchRead,
    body: object,
    { signal, headers: incoming }: RequestOptions,
  ): Promise<z.output<typeof responseSchema>> {
    const { url, headers: fixed, forwardHeaders, timeoutMs } = this.config;
    const expand = (text: string): string =>
      resolveVariables(text, this.directory, `Subgraph "${this.name}"`);
    const address = expand(url);
    const headers = [
      ...forwardHeaders.flatMap((name) =>
        [incoming?.[name.toLowerCase()] ?? []].flat().map((value) => [name.toLowerCase(), value] as const),
      ),
      ...[...fixed].map(([name, value]) => [name.toLowerCase(), expand(value)] as const),
      ["content-type", "application/json"],
      ["accept", "application/graphql-response+json, application/json"],
    ] as const;

    const timeout = AbortSignal.timeout(timeoutMs);
    // `AbortSignal.any` would leave a trace of each call in the signal, which lasts as long as the client's connection.
    const either = new AbortController();
    const stop = (): void => either.abort();
    for (const each of [timeout, signal]) each?.addEventListener("abort", stop);
    let status: number | undefined;
    try {
      signal?.throwIfAborted();
      // A redirect would carry the caller's credentials to an address that nobody configured.
      const response = await send(address, {
        method: "POST",
        headers: Object.fromEntries(headers),
        body: stringifyJson(body),
        redirect: "manual",
        signal: either.signal,
      });
      status = response.status;
      return responseSchema.parse(parseKeepingDigits(await this.read(response)));
    } catch (cause) {
      if (cause instanceof DataspaceError) throw cause;
      if (timeout.aborted) throw this.failure("TIMEOUT", `did not answer within ${timeoutMs} ms`, cause);
      throw this.failure(
        "SOURCE_UNAVAILABLE",
        status === undefined ? "cannot be reached" : `answered with HTTP ${status} and no GraphQL response`,
        cause,
      );
    } finally {
      for (const each of [timeout, signal]) each?.removeEventListener("abort", stop);
    }
  }

  private async read(response: Response): Promise<string> {
    const { maxResponseBytes } = this.config;
    const bytes = await readBody(response, maxResponseBytes);
    if (bytes) return new TextDecoder().decode(bytes);
    throw this.failure(
      "SOURCE_UNAVAILABLE",
      `answered with more than maxResponseBytes (${maxResponseBytes})`,
    );
  }

  private failure(code: string, what: string, cause?: unknown): DataspaceError {
    return new DataspaceError(code, `Subgraph "${this.name}" ${what}.`, { cause });
  }
}
