import type { ComponentChildren, VNode } from "preact";
import { useEffect, useMemo, useRef } from "preact/hooks";
import { splitLines, tokensOf, type Token } from "../tokens.js";

const JSON_TOKENS =
  /(?<attribute>"(?:[^"\\]|\\.)*"(?=:))|(?<string>"(?:[^"\\]|\\.)*")|(?<number>-?\d[\d.eE+-]*)|(?<keyword>true|false|null)/g;
const SQL_TOKENS =
  /(?<plain>"[^"]*"|`[^`]*`)|(?<string>'[^']*')|(?<variable>\$\d+|\?)|(?<keyword>\b(?:(?:LEFT|CROSS) JOIN|[A-Z]{2,})\b)|(?<number>\b\d+\b)/g;
const SQL_CLAUSE = /^(FROM|(\w+ )?JOIN|WHERE|GROUP|HAVING|ORDER|LIMIT|VALUES|SET|RETURNING)$/;

export function jsonTokens(text: string): Token[] {
  return tokensOf(text, JSON_TOKENS);
}

/** Each clause starts a line. */
export function sqlTokens(sql: string): Token[] {
  return tokensOf(sql, SQL_TOKENS).map(([kind, text]) => [
    kind,
    kind === "keyword" && SQL_CLAUSE.test(text) ? `\n${text}` : text,
  ]);
}

export function coloured(tokens: readonly Token[]): ComponentChildren {
  return tokens.map(([kind, text]) =>
    kind === "plain" ? text : <span class={`token-${kind}`}>{text}</span>,
  );
}

interface CodeProps {
  readonly label: string;
  readonly tokens: readonly Token[];
  /** The line to mark and bring into view. */
  readonly line?: number;
}

export function Code({ label, tokens, line }: CodeProps): VNode {
  const lines = useMemo(() => splitLines(tokens), [tokens]);
  const marked = useRef<HTMLSpanElement>(null);
  useEffect(() => void marked.current?.scrollIntoView({ block: "center" }), [line]);
  return (
    <pre class="code" tabIndex={0} role="region" aria-label={label}>
      {lines.map((parts, index) => (
        <span
          class={index + 1 === line ? "line marked" : "line"}
          ref={index + 1 === line ? marked : undefined}
        >
          {coloured(parts)}
          {index + 1 < lines.length && "\n"}
        </span>
      ))}
    </pre>
  );
}
