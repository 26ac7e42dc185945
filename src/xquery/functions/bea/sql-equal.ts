import { DataspaceError } from "../../../common/errors.js";
import { quote } from "../../../xsd/values/text.js";

/** What a column's collation may ignore. `spaces` are those at the end. */
const LOOSENESSES = [
  "nothing",
  "spaces",
  "case",
  "case spaces",
  "case accents",
  "case accents spaces",
] as const;

export type Looseness = (typeof LOOSENESSES)[number];

export function loosenessNamed(name: string | null): Looseness | undefined {
  return LOOSENESSES.find((known) => known === name);
}

let baseLetters: Intl.Collator | undefined;

function withoutPadding(text: string): string {
  let end = text.length;
  while (text[end - 1] === " ") end--;
  return text.slice(0, end);
}

/** Stands in for a database's `=` on texts, where that does not do the comparing itself. */
export function sqlEqual(left: string, right: string, ignored: string): boolean {
  if (!loosenessNamed(ignored)) {
    const names = LOOSENESSES.map((name) => `"${name}"`).join(", ");
    throw new DataspaceError("FOCH0002", `sql-equal cannot ignore ${quote(ignored)}. Use one of ${names}.`);
  }
  const [a, b] = ignored.includes("spaces") ? [withoutPadding(left), withoutPadding(right)] : [left, right];
  if (ignored.includes("accents"))
    return (baseLetters ??= new Intl.Collator("en", { sensitivity: "base" })).compare(a, b) === 0;
  return ignored.includes("case") ? a.toLowerCase() === b.toLowerCase() : a === b;
}
