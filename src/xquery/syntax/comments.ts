import type { Pragma } from "./ast.js";

export interface Comment {
  /** The offset just after it. */
  readonly end: number;
  readonly pragma?: Pragma;
}

const PRAGMA_START = /\(::\s*pragma\s+([^\s<:]+(?::[^\s<:]+)?)\s*(?=<)/y;
/** The XML of a pragma may hold `::)` in a comment or a CDATA section. */
const PRAGMA_MARK = /::\)|<!--|<!\[CDATA\[/g;
const COMMENT_MARK = /\(:|:\)/g;

/** Reads the comment or pragma that opens at `start`; undefined if it is never closed. */
export function readComment(text: string, start: number): Comment | undefined {
  if (text[start + 2] !== ":") return readNestedComment(text, start);
  PRAGMA_START.lastIndex = start;
  const name = PRAGMA_START.exec(text)?.[1];
  if (name !== undefined) return readPragma(text, name, PRAGMA_START.lastIndex);
  return readDoubleColonBlock(text, start) ?? readNestedComment(text, start);
}

/** Pragma ::= "(::" "pragma" Name Xml "::)", from the start of the XML. */
function readPragma(text: string, name: string, start: number): Comment | undefined {
  PRAGMA_MARK.lastIndex = start;
  for (let mark = PRAGMA_MARK.exec(text); mark; mark = PRAGMA_MARK.exec(text)) {
    if (mark[0] === "::)") return { end: mark.index + 3, pragma: { name, start, end: mark.index } };
    const close = text.indexOf(mark[0] === "<!--" ? "-->" : "]]>", PRAGMA_MARK.lastIndex);
    if (close < 0) break;
    PRAGMA_MARK.lastIndex = close;
  }
  return undefined;
}

/** Any other `(:: ... ::)` is a comment in which `:)` means nothing. */
function readDoubleColonBlock(text: string, start: number): Comment | undefined {
  if (/^:*\)/.test(text.slice(start + 3, start + 200))) return undefined;
  const next = text.indexOf("(:", start + 3);
  const length = text.slice(start + 3, next < 0 ? undefined : next).indexOf("::)");
  return length < 0 ? undefined : { end: start + length + 6 };
}

/** Comment ::= "(:" (CommentContents | Comment)* ":)" */
function readNestedComment(text: string, start: number): Comment | undefined {
  let depth = 1;
  COMMENT_MARK.lastIndex = start + 2;
  for (let mark = COMMENT_MARK.exec(text); mark; mark = COMMENT_MARK.exec(text)) {
    depth += mark[0] === "(:" ? 1 : -1;
    if (depth === 0) return { end: mark.index + 2 };
  }
  return undefined;
}
