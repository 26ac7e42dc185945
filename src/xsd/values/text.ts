const NEEDS_COLLAPSING = /[\t\n\r]|^ | $| {2}/;
const SURROGATE = /[\uD800-\uDFFF]/;

export function replaceWhiteSpace(text: string): string {
  return text.replace(/[\t\n\r]/g, " ");
}

export function collapseWhiteSpace(text: string): string {
  return NEEDS_COLLAPSING.test(text) ? text.replace(/[ \t\n\r]+/g, " ").replace(/^ | $/g, "") : text;
}

export function splitOnWhiteSpace(text: string): string[] {
  const collapsed = collapseWhiteSpace(text);
  return collapsed === "" ? [] : collapsed.split(" ");
}

/** Where the text is `count` code points after `from`, or its length if it ends before. */
function advance(text: string, from: number, count: number): number {
  let index = from;
  for (let left = count; left > 0 && index < text.length; left--) {
    index += (text.codePointAt(index) ?? 0) > 0xffff ? 2 : 1;
  }
  return index;
}

export function codePointLength(text: string): number {
  if (!SURROGATE.test(text)) return text.length;
  let length = 0;
  for (let index = 0; index < text.length; index = advance(text, index, 1)) length++;
  return length;
}

/** Like `slice` with offsets that are not negative, counting code points. */
export function sliceCodePoints(text: string, start: number, end: number): string {
  if (!SURROGATE.test(text)) return text.slice(start, end);
  const from = advance(text, 0, start);
  return text.slice(from, advance(text, from, end - start));
}

/** A user's value for a message: quoted, on one line, and cut if it is long. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 80 ? `${sliceCodePoints(text, 0, 77)}...` : text);
}
