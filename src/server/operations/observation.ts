import { randomUUID } from "node:crypto";
import type { IncomingMessage } from "node:http";
import { context } from "@opentelemetry/api";
import type { Caller } from "../../access/caller.js";
import type { Config } from "../../dataspace/config/config.js";
import type { RequestObserver, WriteRecord } from "../../execute/observer.js";
import type { StatementRecord } from "../../sources/source.js";
import type { Log } from "./log.js";
import type { Metrics } from "./metrics.js";
import { RequestSpans } from "./request-spans.js";

const REQUEST_ID = /^[\w.:/+=-]{1,128}$/;
const MAX_NAME_LENGTH = 128;
const MAX_CODES = 10;

/** Faults that are not the client's. */
const SERVER_FAULT = /^(INTERNAL_SERVER_ERROR|PARTIAL_COMMIT|TIMEOUT|SOURCE_\w+|SUBGRAPH_\w+)$/;

export interface Instruments {
  readonly log: Log;
  readonly metrics: Metrics;
}

/** Gathers what one request does, and passes it on to the log, the metrics and the trace. */
export class Observation implements RequestObserver {
  readonly requestId: string;
  readonly #started = performance.now();
  readonly #spans: RequestSpans | undefined;
  readonly #codes: string[] = [];
  #caller: Caller | undefined;
  #choices: Record<string, string> | undefined;
  #kind: string | undefined;
  #name: string | undefined;
  #statements = 0;
  #rows = 0;

  /** `route` is one of a fixed few, never the client's own path. */
  constructor(
    private readonly instruments: Instruments,
    { tracing }: Config,
    private readonly route: string,
    private readonly request?: IncomingMessage,
  ) {
    const given = request?.headers["x-request-id"];
    this.requestId = typeof given === "string" && REQUEST_ID.test(given) ? given : randomUUID();
    this.#spans = RequestSpans.start(route, request, tracing.sql);
  }

  /** Makes the request's span the parent of those that other instrumentation starts. */
  within<T>(work: () => T): T {
    return this.#spans ? context.with(this.#spans.context, work) : work();
  }

  identified(caller: Caller): void {
    this.#caller = caller;
  }

  operation(kind: string, name: string | undefined): void {
    if (this.#kind !== undefined) return;
    this.#kind = kind;
    this.#name = name?.slice(0, MAX_NAME_LENGTH);
    this.#spans?.operation(kind, this.#name);
  }

  chose(source: string, choice: string): void {
    this.#choices = { ...this.#choices, [source]: choice };
  }

  statement(record: StatementRecord): void {
    this.#statements++;
    this.#rows += record.rows;
    this.instruments.metrics.statement(record);
    this.#spans?.statement(record);
  }

  wrote(record: WriteRecord): void {
    const { service, procedure, records, failure } = record;
    const outcome = failure === undefined ? "committed" : failure === "PARTIAL_COMMIT" ? "partial" : "failed";
    this.instruments.metrics.write(record, outcome, this.#choices);
    this.instruments.log.audit({
      requestId: this.requestId,
      traceId: this.#spans?.traceId,
      caller: this.#caller?.id ?? null,
      roles: this.#caller?.roles,
      address: this.request?.socket.remoteAddress,
      route: this.route,
      service,
      procedure,
      choices: this.#choices,
      records,
      outcome,
      code: failure?.slice(0, MAX_NAME_LENGTH),
    });
  }

  failed(fullCode: string): void {
    const code = fullCode.slice(0, MAX_NAME_LENGTH);
    if (this.#codes.length >= MAX_CODES || this.#codes.includes(code)) return;
    this.#codes.push(code);
    this.instruments.metrics.error(code);
  }

  /** `status` is absent for an operation that came without HTTP. */
  finish(status?: number): void {
    const { log, metrics } = this.instruments;
    const ms = performance.now() - this.#started;
    const codes = this.#codes;
    if (status !== undefined) metrics.request(this.route, status);
    if (this.#kind !== undefined) metrics.operation(this.#kind, this.#name, codes.length === 0, ms);
    this.#spans?.end(this.requestId, status, codes[0]);
    const level = codes.some((code) => SERVER_FAULT.test(code)) ? "warn" : "info";
    if (!log.shows(level)) return;
    log.write(level, "request", {
      requestId: this.requestId,
      traceId: this.#spans?.traceId,
      method: this.request?.method,
      route: this.route,
      status,
      ms: Math.round(ms * 10) / 10,
      caller: this.#caller?.id,
      kind: this.#kind,
      operation: this.#name,
      choices: this.#choices,
      statements: this.#statements,
      rows: this.#rows,
      errors: codes.length > 0 ? codes : undefined,
    });
  }
}
