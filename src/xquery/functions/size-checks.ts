import { DataspaceError } from "../../common/errors.js";
import { xsString, type Atomic } from "../../xsd/atomic.js";
import type { FunctionContext } from "./builtin.js";

export function checkStringLength(length: number, { limits }: FunctionContext): void {
  if (length > limits.maxStringLength) {
    throw new DataspaceError(
      "LIMIT_EXCEEDED",
      `The result would have more than ${limits.maxStringLength} characters.`,
    );
  }
}

export function checkSequenceLength(length: number, { limits }: FunctionContext): void {
  if (length > limits.maxSequenceLength) {
    throw new DataspaceError(
      "LIMIT_EXCEEDED",
      `The result would have more than ${limits.maxSequenceLength} items.`,
    );
  }
}

/** For results that are at most a few times as long as their input, and so are safe to build first. */
export function boundedString(text: string, context: FunctionContext): Atomic {
  checkStringLength(text.length, context);
  return xsString(text);
}

/** Builds a long string from many pieces, stopping at the size limit and the deadline. */
export class StringBuilder {
  private readonly chunks: string[] = [];
  private pieces: string[] = [];
  private length = 0;

  constructor(private readonly context: FunctionContext) {}

  append(piece: string): void {
    this.length += piece.length;
    checkStringLength(this.length, this.context);
    this.context.checkDeadline();
    // Joining as we go keeps millions of tiny pieces from filling the heap.
    if (this.pieces.push(piece) < 4096) return;
    this.chunks.push(this.pieces.join(""));
    this.pieces = [];
  }

  build(): Atomic {
    return xsString(this.chunks.join("") + this.pieces.join(""));
  }
}
