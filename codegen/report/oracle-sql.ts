import type { DatabaseKind } from "../../src/sources/sql/databases/database-kind.js";
import { codeOf } from "./sql-tokens.js";

interface Construct {
  readonly name: string;
  readonly pattern: RegExp;
  readonly instead: string;
}

/** Not the column of that name in `t.NAME`, nor a part of a longer name. */
const word = (pattern: string): RegExp => new RegExp(String.raw`(?<![\w$#.])(?:${pattern})(?![\w$#])`, "i");

function keyword(name: string, instead: string): Construct {
  return { name, pattern: word(name.replaceAll(" ", String.raw`\s+`)), instead };
}

function call(name: string, instead: string): Construct {
  return { name, pattern: word(String.raw`${name}(?=\s*\()`), instead };
}

const CONSTRUCTS: readonly Construct[] = [
  { name: "(+)", pattern: /\(\s*\+\s*\)/, instead: "LEFT JOIN" },
  { name: "BEGIN … END", pattern: /^\s*(BEGIN|DECLARE)\b/i, instead: "CALL or SELECT" },
  { name: "{call}", pattern: /^\s*\{[\s?=]*call\b/i, instead: "CALL or SELECT" },
  { name: "TABLE()", pattern: word(String.raw`TABLE(?=\s*\()`), instead: "the function alone" },
  keyword("CONNECT BY", "WITH RECURSIVE"),
  keyword("ROWNUM", "LIMIT or ROW_NUMBER()"),
  keyword("ROWID", "the key"),
  keyword("MINUS", "EXCEPT"),
  keyword("SYSDATE", "LOCALTIMESTAMP(0)"),
  keyword("SYSTIMESTAMP", "CURRENT_TIMESTAMP"),
  keyword("FROM DUAL", "no FROM"),
  { name: "NEXTVAL", pattern: /\.\s*(NEXTVAL|CURRVAL)\b(?!\s*\()/i, instead: "nextval()" },
  { name: "VARCHAR2", pattern: word("N?VARCHAR2"), instead: "VARCHAR" },
  { name: "NUMBER", pattern: word(String.raw`AS\s+NUMBER(?=\s*[()])`), instead: "DECIMAL" },
  { name: "||", pattern: /\|\|/, instead: "CONCAT" },
  call("NVL", "COALESCE"),
  call("NVL2", "CASE"),
  // Both databases have a DECODE of two arguments, which is another function.
  { name: "DECODE", pattern: /(?<![\w$#.])DECODE\s*\((?![^(),]*,[^(),]*\))/i, instead: "CASE" },
  call("LISTAGG", "STRING_AGG or GROUP_CONCAT"),
  call("ADD_MONTHS", "an INTERVAL"),
  call("MONTHS_BETWEEN", "AGE or TIMESTAMPDIFF"),
  call("SYS_GUID", "a UUID function"),
  call("SYS_CONTEXT", "a parameter"),
  call("INSTR", "POSITION"),
  call("LAST_DAY", "DATE_TRUNC and an INTERVAL"),
  call("TO_DATE", "STR_TO_DATE"),
  call("TO_NUMBER", "CAST"),
  call("TRUNC", "TRUNCATE or DATE"),
];

/** What a statement holds of Oracle's SQL that the database lacks, each with what to write instead. */
export function oracleConstructs(statement: string, { acceptedOracleSql = [] }: DatabaseKind): string[] {
  const code = codeOf(statement);
  return CONSTRUCTS.filter(
    ({ name, pattern }) => !acceptedOracleSql.includes(name) && pattern.test(code),
  ).map(({ name, instead }) => `${name} → ${instead}`);
}
