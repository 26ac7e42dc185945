import { randomUUID } from "node:crypto";
import type { IncomingMessage } from "node:http";
import { context } from "@opentelemetry/api";
import type { Caller } from "../../access/caller.js";
import { DataspaceError } from "../../common/errors.js";
import type { Config } from "../../dataspace/config/config.js";
import type { RequestObserver, WriteRecord } from "../../execute/observer.js";
import type { StatementRecord } from "../../sources/source.js";
import type { Log } from "./log.js";
import type { Metrics } from "./metrics.js";
import { RequestSpans } from "./request-spans.js";

const REQUEST_ID = /^[\w.:/+=-]{1,128}$/;
const MAX_NAME_LENGTH = 128;
const MAX_CODES = 10;
const MAX_CAUSES = 10;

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
  readonly #address: string | undefined;
  #causes: Set<string> | undefined;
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
    // A socket that has closed no longer knows its peer.
    this.#address = request?.socket.remoteAddress;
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
    const { service, procedure, records, outcome, failure } = record;
    this.instruments.metrics.write(record, outcome, this.#choices);
    this.instruments.log.audit({
      requestId: this.requestId,
      traceId: this.#spans?.traceId,
      caller: this.#caller?.id ?? null,
      roles: this.#caller?.roles,
      address: this.#address,
      route: this.route,
      service,
      procedure,
      choices: this.#choices,
      records,
      outcome,
      code: failure?.slice(0, MAX_NAME_LENGTH),
      committedIn: record.committedIn,
      unknownIn: record.unknownIn,
      changedRows: record.changedRows,
      changes: record.changes,
    });
  }

  met(error: unknown): void {
    const { log } = this.instruments;
    const cause = log.causeOf(error);
    if (!cause) return;
    const causes = (this.#causes ??= new Set());
    const identity = `${cause.source} ${cause.reason}`;
    if (causes.size >= MAX_CAUSES || causes.has(identity)) return;
    causes.add(identity);
    const code = error instanceof DataspaceError ? error.code : "INTERNAL_SERVER_ERROR";
    log.write(SERVER_FAULT.test(code) ? "warn" : "info", "statement failed", {
      requestId: this.requestId,
      traceId: this.#spans?.traceId,
      code,
      choice: this.#choices?.[cause.source],
      ...cause,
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
