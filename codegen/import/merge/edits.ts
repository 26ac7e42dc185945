import type { Span } from "../../../src/xquery/syntax/ast.js";

export interface Edit extends Span {
  readonly text: string;
}

export function insertion(offset: number, text: string): Edit {
  return { start: offset, end: offset, text };
}

/** Takes the white space before the span along, so that no gap is left. */
export function removal(text: string, { start, end }: Span): Edit {
  return { start: text.slice(0, start).trimEnd().length, end, text: "" };
}

/** Insertions at one offset keep their order. One inside a removed stretch takes its place. */
export function applyEdits(text: string, edits: readonly Edit[]): string {
  let result = "";
  let copied = 0;
  for (const edit of edits.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
    result += text.slice(copied, edit.start) + edit.text;
    copied = Math.max(copied, edit.end);
  }
  return result + text.slice(copied);
}
