/** A statement that a person wrote, cut at its `?` markers. */
export interface SqlText {
  /** One more than there are markers. Trailing semicolons and comments are left out. */
  readonly pieces: readonly string[];
  /** For each marker, whether it is the count of a LIMIT or OFFSET. */
  readonly isCount: readonly boolean[];
  /** Outside all parentheses, or in a query whose first rows ROWNUM takes. */
  readonly hasOrder: boolean;
  readonly hasLimit: boolean;
}

const WORD = String.raw`[\p{L}\p{N}_][\p{L}\p{N}_$]*`;
const escaped = (mark: string): string => String.raw`${mark}(?:[^${mark}\\]|\\.)*${mark}`;
const Q_QUOTED = String.raw`[nN]?[qQ]'(?:\[.*?\]|\(.*?\)|\{.*?\}|<.*?>|(?<mark>[^\s[({<]).*?\k<mark>)'`;

/**
 * The ways in which databases quote and comment, and so hide a `?` that is no marker. Each kind of database names one.
 * - `dollarQuotes`: `'text'`, `E'te\'xt'`, `$tag$text$tag$`, `"name"`, `--` comments, and block comments that nest.
 * - `backticks`: `'te\'xt'`, `"text"`, a name in backticks, and `#`, `-- ` and block comments.
 * - `standard`: `'text'`, `"name"`, `--` comments, and block comments that nest.
 * - `brackets`: the same, and `[name]`.
 * - `qQuotes`: `'text'`, `q'[text]'` with any delimiter, `"name"`, and `--` and block comments.
 *
 * A doubled quote reads as two quoted tokens, which comes to the same.
 */
const TOKENS = {
  dollarQuotes: new RegExp(
    String.raw`(?<blank>\s+|--[^\n\r]*)|[eE](?:${escaped("'")})+|'[^']*'|"[^"]*"|(?<tag>\$(?:[\p{L}_][\p{L}\p{N}_]*)?\$).*?\k<tag>|${WORD}|\?\?|/\*|.`,
    "suy",
  ),
  backticks: new RegExp(
    String.raw`(?<blank>\s+|(?:#|--(?=\s|$))[^\n]*|/\*.*?\*/)|${escaped("'")}|${escaped('"')}|\x60[^\x60]*\x60|${WORD}|.`,
    "suy",
  ),
  standard: new RegExp(String.raw`(?<blank>\s+|--[^\n\r]*)|'[^']*'|"[^"]*"|${WORD}|/\*|.`, "suy"),
  brackets: new RegExp(
    String.raw`(?<blank>\s+|--[^\n\r]*)|'[^']*'|"[^"]*"|\[(?:[^\]]|\]\])*\]|${WORD}|/\*|.`,
    "suy",
  ),
  qQuotes: new RegExp(
    String.raw`(?<blank>\s+|--[^\n]*|/\*.*?\*/)|${Q_QUOTED}|'[^']*'|"[^"]*"|${WORD}|.`,
    "suy",
  ),
};

export type SqlSyntax = keyof typeof TOKENS;

/** A dataspace is loaded and planned before its URLs are read, so what it concludes from a text must hold in all. */
export const SQL_SYNTAXES = Object.keys(TOKENS) as readonly SqlSyntax[];

/** For comments that nest. */
function commentEnd(text: string, start: number): number {
  let depth = 0;
  for (const { 0: mark, index } of text.slice(start).matchAll(/\/\*|\*\//g)) {
    depth += mark === "/*" ? 1 : -1;
    if (depth === 0) return start + index + mark.length;
  }
  return text.length;
}

export function* tokensOf(text: string, syntax: SqlSyntax): Generator<{ token: string; isBlank: boolean }> {
  const pattern = new RegExp(TOKENS[syntax]);
  for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
    const isComment = match[0] === "/*";
    if (isComment) pattern.lastIndex = commentEnd(text, match.index);
    const isBlank = isComment || match.groups?.blank !== undefined;
    yield { token: text.slice(match.index, pattern.lastIndex), isBlank };
  }
}

/** With `dollarQuotes`, `??` stands for the question mark of an operator, as it does in JDBC. */
export function readSqlText(text: string, syntax: SqlSyntax): SqlText {
  const tokens = [...tokensOf(text, syntax)];
  const end = tokens.findLastIndex(({ token, isBlank }) => !isBlank && token !== ";") + 1;
  const pieces: string[] = [];
  const isCount: boolean[] = [];
  const seen: string[] = [];
  const outermost = new Set<string>();
  let piece = "";
  let depth = 0;
  for (const { token, isBlank } of tokens.slice(0, end)) {
    if (token === "?") {
      pieces.push(piece);
      isCount.push(/(^| )(LIMIT|OFFSET|FIRST|NEXT|LIMIT \S+ ,)$/.test(seen.slice(-3).join(" ")));
      piece = "";
    } else piece += token === "??" ? "?" : token;
    if (isBlank) continue;
    depth += Number(token === "(") - Number(token === ")");
    const word = token.toUpperCase();
    if (depth === 0) outermost.add(word === "BY" || word === "TOP" ? `${seen.at(-1)} ${word}` : word);
    seen.push(word);
  }
  return {
    pieces: [...pieces, piece],
    isCount,
    hasOrder: outermost.has("ORDER BY") || (seen.includes("ROWNUM") && seen.includes("ORDER")),
    hasLimit: outermost.has("LIMIT") || outermost.has("FETCH") || outermost.has("SELECT TOP"),
  };
}
