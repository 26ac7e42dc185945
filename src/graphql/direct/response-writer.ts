import type { ExecutionResult, ResponsePath } from "graphql";
import { stringifyJson } from "../../common/exact-json.js";
import type { Row } from "../../plan/row.js";
import type { Output } from "../compile/output.js";
import { JsonBytes } from "./json-bytes.js";
import { compileWriter, type RowWriter } from "./json-writer.js";

/** By response key. */
type Written = Map<string | number, Buffer[] | Written>;

const writers = new WeakMap<Output, RowWriter>();

function writerOf(output: Output): RowWriter {
  let write = writers.get(output);
  if (!write) writers.set(output, (write = compileWriter(output)));
  return write;
}

/**
 * Writes one response. graphql-js runs only its top: each list or record there is written straight from its rows,
 * and graphql-js gets an empty one in its place. Where a field inside has failed, graphql-js gets the rows after all.
 */
export class ResponseWriter {
  private readonly written: Written = new Map();

  /** Gives what graphql-js is to take as the field's value, or undefined if it has to read the field itself. */
  write(output: Output, row: Row, { key, prev }: ResponsePath): [] | null | undefined {
    // A connection or an aggregate cannot be empty, so its own fields are written instead.
    if (output.value.kind !== "object" || (output.required && !output.list) || prev?.prev) return undefined;
    const write = writerOf(output);
    let pieces: Buffer[];
    try {
      pieces = JsonBytes.of((out) => write(row, out));
    } catch {
      return undefined;
    }
    this.holderAt(prev).set(key, pieces);
    return output.list ? [] : null;
  }

  body({ data, errors, extensions }: ExecutionResult): Buffer[] {
    return JsonBytes.of((out) => {
      out.json("{");
      if (errors) out.json(`"errors":${JSON.stringify(errors)}${data === undefined ? "" : ","}`);
      if (data !== undefined) {
        out.json('"data":');
        splice(data, this.written, out);
      }
      out.json(extensions ? `,"extensions":${JSON.stringify(extensions)}}` : "}");
    });
  }

  private holderAt(path: ResponsePath | undefined): Written {
    if (!path) return this.written;
    const known = this.written.get(path.key);
    const holder: Written = known instanceof Map ? known : new Map<string | number, Buffer[]>();
    this.written.set(path.key, holder);
    return holder;
  }
}

/** Writes what graphql-js has given, with what was written directly in the place of its stand-ins. */
function splice(value: unknown, written: Buffer[] | Written | undefined, out: JsonBytes): void {
  if (Array.isArray(written)) {
    for (const piece of written) out.bytes(piece);
  } else if (written && typeof value === "object" && value !== null) {
    let separator = "{";
    for (const key of Object.keys(value)) {
      out.json(separator);
      out.string(key);
      out.json(":");
      splice((value as Record<string, unknown>)[key], written.get(key), out);
      separator = ",";
    }
    out.json(separator === "{" ? "{}" : "}");
  } else out.json(stringifyJson(value ?? null));
}
