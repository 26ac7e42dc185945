import type { IncomingMessage } from "node:http";
import {
  context,
  isSpanContextValid,
  propagation,
  SpanKind,
  SpanStatusCode,
  trace,
  type Context,
  type Span,
} from "@opentelemetry/api";
import type { StatementRecord } from "../../sources/source.js";

const TRACER = "dataspace-gateway";

/** The spans of one request: itself, its operation, and each statement below that. */
export class RequestSpans {
  #operation: Span | undefined;
  /** The parent of the next span. */
  context: Context;

  private constructor(
    private readonly root: Span,
    parent: Context,
    private readonly showsSql: boolean,
  ) {
    this.context = trace.setSpan(parent, root);
  }

  /** Undefined when the process has no OpenTelemetry SDK. */
  static start(
    route: string,
    request: IncomingMessage | undefined,
    showsSql: boolean,
  ): RequestSpans | undefined {
    const active = context.active();
    // Where the HTTP server is instrumented, its span has taken up `traceparent` already.
    const isOutermost = request !== undefined && !trace.getSpan(active);
    const parent = isOutermost ? propagation.extract(active, request.headers) : active;
    const span = trace
      .getTracer(TRACER)
      .startSpan(
        request ? `${request.method} ${route}` : route,
        { kind: isOutermost ? SpanKind.SERVER : SpanKind.INTERNAL },
        parent,
      );
    if (!isSpanContextValid(span.spanContext())) return undefined;
    if (request) span.setAttributes({ "http.request.method": request.method, "http.route": route });
    return new RequestSpans(span, parent, showsSql);
  }

  get traceId(): string {
    return this.root.spanContext().traceId;
  }

  operation(kind: string, name: string | undefined): void {
    const attributes = { "dataspace.operation.kind": kind, "dataspace.operation.name": name };
    this.#operation = trace
      .getTracer(TRACER)
      .startSpan(name === undefined ? kind : `${kind} ${name}`, { attributes }, this.context);
    this.context = trace.setSpan(this.context, this.#operation);
  }

  /** A statement is reported once it has ended, so its span is dated back. */
  statement({ source, sql, rows, ms }: StatementRecord): void {
    if (!this.root.isRecording()) return;
    const attributes = {
      "dataspace.source": source,
      "db.response.returned_rows": rows,
      "db.query.text": this.showsSql ? sql : undefined,
    };
    const now = performance.now();
    trace
      .getTracer(TRACER)
      .startSpan(
        `statement ${source}`,
        { kind: SpanKind.CLIENT, attributes, startTime: now - ms },
        this.context,
      )
      .end(now);
  }

  end(requestId: string, status: number | undefined, code: string | undefined): void {
    if (code !== undefined)
      this.#operation?.setAttribute("error.type", code).setStatus({ code: SpanStatusCode.ERROR });
    this.#operation?.end();
    this.root.setAttributes({ "dataspace.request.id": requestId, "http.response.status_code": status });
    if (status !== undefined && status >= 500) this.root.setStatus({ code: SpanStatusCode.ERROR });
    this.root.end();
  }
}
