/** Quoted text and comments, in which a question mark means nothing, and placeholders with any word of paging. */
const TOKENS =
  /'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|`[^`]*`|(?:#|--\s)[^\n]*|\/\*(?!M?!).*?\*\/|(\b(?:LIMIT|OFFSET|FETCH\s+(?:FIRST|NEXT))\s+(?:\d+\s*,\s*)?\?(?:\s*,\s*\?)?|\?)/gis;

function literalOf(value: string | null, isCount: boolean): string {
  if (value === null) return "NULL";
  if (isCount && /^\d+$/.test(value)) return value;
  return `_utf8mb4 X'${Buffer.from(value).toString("hex")}'`;
}

/**
 * Writes the values into a statement that cannot be prepared. They are in hexadecimal, so that none can be read as
 * SQL, whatever the session's mode. Undefined if the placeholders and values do not pair up.
 */
export function inlineValues(sql: string, values: readonly (string | null)[]): string | undefined {
  let used = 0;
  const inlined = sql.replace(TOKENS, (token, placeholders: string | undefined) =>
    placeholders
      ? token.replaceAll("?", () => ` ${literalOf(values[used++] ?? null, token !== "?")} `)
      : token,
  );
  return used === values.length ? inlined : undefined;
}
