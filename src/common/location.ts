/** A text that positions point into. `path` is relative to the dataspace, with forward slashes. */
export interface SourceFile {
  readonly path: string;
  readonly text: string;
}

/** Lines and columns count from 1. */
export interface Location {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

const lineStartsByFile = new WeakMap<SourceFile, number[]>();

function lineStarts(source: SourceFile): number[] {
  let starts = lineStartsByFile.get(source);
  if (!starts) {
    starts = [0];
    for (const end of source.text.matchAll(/\r\n?|\n/g)) starts.push(end.index + end[0].length);
    lineStartsByFile.set(source, starts);
  }
  return starts;
}

export function locate(source: SourceFile, offset: number): Location {
  const starts = lineStarts(source);
  let low = 0;
  let high = starts.length - 1;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if ((starts[middle] ?? 0) <= offset) low = middle;
    else high = middle - 1;
  }
  return { file: source.path, line: low + 1, column: offset - (starts[low] ?? 0) + 1 };
}

export function formatLocation({ file, line, column }: Location): string {
  return `${file}:${line}:${column}`;
}
