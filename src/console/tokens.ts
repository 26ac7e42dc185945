/** Text in runs to be coloured. The page shares this file, so it imports nothing. */

export type TokenKind =
  "plain" | "keyword" | "string" | "number" | "comment" | "variable" | "function" | "tag" | "attribute";

export type Token = readonly [kind: TokenKind, text: string];

/** Each group of `pattern` is named after the kind of what it matches. The rest is plain. */
export function tokensOf(text: string, pattern: RegExp): Token[] {
  const tokens: Token[] = [];
  let end = 0;
  for (const match of text.matchAll(pattern)) {
    if (match.index > end) tokens.push(["plain", text.slice(end, match.index)]);
    const [kind = "plain"] = Object.entries(match.groups ?? {}).find(([, part]) => part !== undefined) ?? [];
    tokens.push([kind as TokenKind, match[0]]);
    end = match.index + match[0].length;
  }
  if (end < text.length) tokens.push(["plain", text.slice(end)]);
  return tokens;
}

const MARKUP = /(?<comment><!--[^]*?-->)|(?<tag><[^\s!<>](?:"[^"<]*"|'[^'<]*'|[^"'<>])*>)/g;
const IN_TAG = /(?<tag>^<\/?[^\s/>]+|[/?]?>$)|(?<string>"[^"]*"|'[^']*')|(?<attribute>[^\s="'/?>]+)/g;

export function xmlTokens(text: string): Token[] {
  return tokensOf(text, MARKUP).flatMap((token) =>
    token[0] === "tag" ? tokensOf(token[1], IN_TAG) : [token],
  );
}

export function splitLines(tokens: readonly Token[]): Token[][] {
  const lines: Token[][] = [[]];
  for (const [kind, text] of tokens) {
    text.split(/\r\n?|\n/).forEach((part, index) => {
      if (index > 0) lines.push([]);
      if (part !== "") lines.at(-1)?.push([kind, part]);
    });
  }
  return lines;
}
