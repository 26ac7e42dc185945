import { DatabaseError } from "../../connections/database-error.js";
import type { Database } from "../../connections/database.js";
import type { Codec } from "../../values/codec.js";

/** How a database keeps text. */
export interface Encoding {
  /** Its bytes are in the order of code points. */
  readonly sortsBytewise: boolean;
  /** Keeps the characters that it lacks out of a codec's texts, since the server refuses a statement that has one. */
  holding(codec: Codec): Codec;
}

/** So many of the last character stand for an endless run of it. */
const ENDLESS = 256;

export async function encodingOf(database: Database, name: string, isSingleByte: boolean): Promise<Encoding> {
  const sortsBytewise = name === "UTF8" || name === "LATIN1" || name === "SQL_ASCII";
  if (!isSingleByte || name === "SQL_ASCII") return { sortsBytewise, holding: (codec) => codec };
  const characters = [...(await charactersOf(database, 1, 255))].sort();
  const held = new Set(characters);
  const following = (text: string): string | null => {
    const next = characters.find((character) => character > text.slice(-1));
    return text === "" ? null : next ? text.slice(0, -1) + next : following(text.slice(0, -1));
  };
  const preceding = (text: string): string =>
    text.slice(0, -1) +
    (characters.findLast((character) => character < text.slice(-1)) ?? "") +
    (characters.at(-1) ?? "").repeat(ENDLESS);
  return {
    sortsBytewise,
    holding: (codec) => ({
      sqlType: codec.sqlType,
      encode(given, rounding, type) {
        const text = codec.encode(given, rounding, type);
        const lacking = text?.split("").findIndex((character) => !held.has(character)) ?? -1;
        if (text === null || lacking < 0) return text;
        if (rounding === "exact") return null;
        return (rounding === "ceiling" ? following : preceding)(text.slice(0, lacking + 1));
      },
    }),
  };
}

/** The characters of a range of bytes. One that has none fails the query, so the range is halved around it. */
async function charactersOf(database: Database, first: number, last: number): Promise<string> {
  try {
    const sql = `SELECT string_agg(chr(byte), '') FROM generate_series(${first}, ${last}) byte`;
    return (await database.query(sql))[0]?.[0] ?? "";
  } catch (error) {
    if (!(error instanceof DatabaseError) || error.fault !== "invalidValue") throw error;
    if (first === last) return "";
    const middle = (first + last) >> 1;
    return (await charactersOf(database, first, middle)) + (await charactersOf(database, middle + 1, last));
  }
}
