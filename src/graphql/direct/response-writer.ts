import type { ExecutionResult, ResponsePath } from "graphql";
import type { Row } from "../../plan/row.js";
import type { Output } from "../compile/output.js";
import { compileWriter, type RowWriter } from "./json-writer.js";

/** Long text is held as UTF-8, which takes less room and can be sent as it is. */
export type Piece = string | Buffer;

/** By response key. */
type Written = Map<string | number, Piece[] | Written>;

const writers = new WeakMap<Output, RowWriter>();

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
    let write = writers.get(output);
    if (!write) writers.set(output, (write = compileWriter(output)));
    const pieces: Piece[] = [];
    try {
      const rest = write(row, "", (piece) => pieces.push(Buffer.from(piece)));
      pieces.push(rest);
    } catch {
      return undefined;
    }
    this.holderAt(prev).set(key, pieces);
    return output.list ? [] : null;
  }

  body({ data, errors, extensions }: ExecutionResult): Piece[] {
    const pieces: Piece[] = [];
    let text = "";
    const add = (value: unknown, written: Piece[] | Written | undefined): void => {
      if (Array.isArray(written)) {
        for (const piece of written) {
          if (typeof piece !== "string") pieces.push(text, piece);
          text = typeof piece === "string" ? text + piece : "";
        }
      } else if (written && typeof value === "object" && value !== null) {
        let separator = "{";
        for (const [key, inner] of Object.entries(value)) {
          if (inner === undefined) continue;
          text += `${separator}${JSON.stringify(key)}:`;
          add(inner, written.get(key));
          separator = ",";
        }
        text += separator === "{" ? "{}" : "}";
      } else text += JSON.stringify(value);
    };
    add({ errors, data, extensions }, new Map([["data", this.written]]));
    return [...pieces, text].filter((piece) => piece.length > 0);
  }

  private holderAt(path: ResponsePath | undefined): Written {
    if (!path) return this.written;
    const known = this.written.get(path.key);
    const holder: Written = known instanceof Map ? known : new Map<string | number, Piece[]>();
    this.written.set(path.key, holder);
    return holder;
  }
}
