import { DatabaseError } from "../../connections/database-error.js";
import type { Database } from "../../connections/database.js";

/** Oracle's name for UTF-8. What it calls `UTF8` encodes each half of a surrogate pair by itself. */
export const UTF8 = "AL32UTF8";

/** How a database keeps `VARCHAR2` and `CHAR`. */
export interface CharacterSet {
  /** Such as `WE8MSWIN1252`. */
  readonly name: string;
  /** Its bytes sort as code points do. */
  readonly isOrdered: boolean;
  /** It takes a character beyond U+FFFF for two. */
  readonly hasSurrogates: boolean;
  /** Undefined if that is not known. The driver turns any other character into `?` or `¿`, without an error. */
  holds(text: string): boolean | undefined;
}

export const isAscii = (text: string): boolean => !/\P{ASCII}/u.test(text);

function bytesFrom(first: number): Uint8Array {
  return Uint8Array.from({ length: 0x100 - first }, (_, index) => first + index);
}

/** The characters beyond ASCII, for a set of one byte each that has a standard. */
function upperHalf(name: string): string | undefined {
  if (name === "US7ASCII") return "";
  if (name === "WE8ISO8859P1") return String.fromCharCode(...bytesFrom(0x80));
  const [, page, part] = /^\w\w\w?8(?:MSWIN(125\d)|ISO8859P([2-9]|1[035]))$/.exec(name) ?? [];
  if (!page && !part) return undefined;
  // Without `stream`, some versions of Node read windows-1252 as ISO 8859-1.
  const decoder = new TextDecoder(page ? `windows-${page}` : `iso-8859-${part}`);
  return decoder.decode(bytesFrom(page ? 0x80 : 0xa0), { stream: true }).replaceAll("\uFFFD", "");
}

export function characterSet(name: string): CharacterSet {
  if (name === UTF8 || name === "UTF8")
    return { name, isOrdered: name === UTF8, hasSurrogates: name !== UTF8, holds: () => true };
  const others = upperHalf(name);
  return {
    name,
    isOrdered: name === "US7ASCII" || name === "WE8ISO8859P1",
    hasSurrogates: false,
    holds: (text) =>
      others === undefined
        ? isAscii(text) || undefined
        : [...text].every((character) => isAscii(character) || others.includes(character)),
  };
}

const CHARACTER_SET = "SELECT * FROM nls_database_parameters WHERE parameter = 'NLS_CHARACTERSET'";

export async function characterSetOf(database: Database): Promise<CharacterSet> {
  try {
    const [[, name] = []] = await database.query(CHARACTER_SET);
    return characterSet(name ?? "");
  } catch (error) {
    // Every user of Oracle may read the view, so this database only speaks Oracle's SQL.
    if (error instanceof DatabaseError && error.fault === "schemaChanged") return characterSet(UTF8);
    throw error;
  }
}
