import { tokensOf, type SqlSyntax } from "../../src/dataspace/services/routines/sql-text.js";

/** What a database that the tests cannot run is known to take. Its stand-in takes much more. */
export interface AllowedSql {
  readonly syntax: SqlSyntax;
  /** Each separated by white space, in upper case. A function is a word before `(`. */
  readonly words: string;
  readonly functions: string;
  /** Every character that may stand outside words, strings and quoted names. */
  readonly symbols: string;
  /**
   * Forms that are made of allowed words and are still wrong. A pattern is tried on the statement's tokens in upper
   * case with a space around each, strings as `''` and quoted names as `""`. It is tried again on what each pair of
   * parentheses holds, and on the whole, with all that is in deeper ones left out: ` SELECT COUNT () FROM () T1 `.
   */
  readonly refused: readonly (readonly [why: string, pattern: RegExp])[];
  readonly maxListItems?: number;
  readonly maxParameters?: number;
  readonly maxNameBytes?: number;
}

/** The names that the printer makes up. */
const ALIAS = /^([TKCV]\d+|N|Q|ONE)$/;
const NAME = /^["[]/;
const WORD = /^[\p{L}_]/u;

const setOf = (text: string) => new Set(text.trim().split(/\s+/));
const spaced = (tokens: string[]) => ` ${tokens.join(" ")} `;

/** The tokens of the whole and of each pair of parentheses, with `()` for a deeper pair. */
function levelsOf(tokens: string[]) {
  const open: string[][] = [[]];
  const closed: { before: string | undefined; tokens: string[] }[] = [];
  for (const token of tokens) {
    if (token === "(") open.push([]);
    else if (token === ")" && open.length > 1) {
      closed.push({ tokens: open.pop()!, before: open.at(-1)!.at(-1) });
      open.at(-1)!.push("()");
    } else open.at(-1)!.push(token);
  }
  return [...closed, ...open.map((each) => ({ before: undefined, tokens: each }))];
}

/** Gives a function that lists what is wrong with a statement. */
export function sqlChecker(allowed: AllowedSql): (sql: string) => string[] {
  const { maxListItems = Infinity, maxParameters = Infinity, maxNameBytes = Infinity } = allowed;
  const [words, functions] = [setOf(allowed.words), setOf(allowed.functions)];
  return (sql) => {
    const problems = new Set<string>();
    const written = [...tokensOf(sql, allowed.syntax)].flatMap(({ token, isBlank }) =>
      isBlank ? [] : token,
    );
    const tokens = written.map((token) =>
      NAME.test(token) ? '""' : token.endsWith("'") ? "''" : token.toUpperCase(),
    );
    tokens.forEach((token, at) => {
      if (token === '""' && Buffer.byteLength(written[at]!) - 2 > maxNameBytes)
        problems.add(`the long name ${written[at]}`);
      if (/^(""|''|\d+)$/.test(token) || words.has(token)) return;
      if (!WORD.test(token)) {
        if (!allowed.symbols.includes(token)) problems.add(`the symbol ${token}`);
      } else if (tokens[at + 1] === "(" && !ALIAS.test(token)) {
        if (!functions.has(token)) problems.add(`the function ${token}`);
      } else if (!ALIAS.test(token)) problems.add(`the word ${token}`);
    });
    const count = (some: string[], wanted: string) => some.filter((token) => token === wanted).length;
    if (count(tokens, "(") !== count(tokens, ")")) problems.add("unbalanced parentheses");
    if (count(tokens, "?") > maxParameters) problems.add("too many parameters");
    const levels = levelsOf(tokens);
    if (levels.some((level) => level.before === "IN" && count(level.tokens, ",") >= maxListItems))
      problems.add("too many items in a list");
    const texts = new Set([spaced(tokens), ...levels.map((level) => spaced(level.tokens))]);
    for (const [why, pattern] of allowed.refused)
      if ([...texts].some((text) => pattern.test(text))) problems.add(why);
    return [...problems];
  };
}
