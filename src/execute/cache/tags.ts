import type { DataFunction } from "../../dataspace/model/data-service.js";
import type { Table } from "../../dataspace/model/table.js";

/** Every entry has this tag. */
export const EVERYTHING = "all";

export function functionTag({ service, name, parameters }: DataFunction): string {
  return JSON.stringify(["function", service.id, name.local, parameters.length]);
}

/** The tag leaves out the schema and letter case, since two services may spell one table differently. */
function tableTag({ source, name }: Table): string {
  return JSON.stringify(["table", source, name.toLowerCase()]);
}

const anyWrite = (source: string): string => JSON.stringify(["any write", source]);
const unknownWrite = (source: string): string => JSON.stringify(["unknown write", source]);

/** A table, or the name of a source where it is not known which of its tables are meant. */
export type Touched = Table | string;

export const sourceOf = (touched: Touched): string =>
  typeof touched === "string" ? touched : touched.source;

/**
 * The tags of a result that read this. A read of a table is outdated by a write to that table, or to unknown tables
 * of its source (by a stored procedure, say). A read of unknown tables is outdated by any write to the source.
 * `choice` is the database that was read, for a source with `choose`.
 */
export function tagsOfRead(read: Touched, choice?: string): string[] {
  return inChoice(
    choice,
    typeof read === "string" ? [anyWrite(read)] : [tableTag(read), unknownWrite(read.source)],
  );
}

export function tagsOfWrite(written: Touched, choice?: string): string[] {
  return inChoice(choice, [
    anyWrite(sourceOf(written)),
    typeof written === "string" ? unknownWrite(written) : tableTag(written),
  ]);
}

/** For purging `tag` from the results of one choice alone. */
export function purgeTag(tag: string, source: string, choice: string): string {
  return JSON.stringify(["purge", tag, source, choice]);
}

/** Appends the choice after a line end, which cannot occur in a tag's JSON. */
function inChoice(choice: string | undefined, tags: string[]): string[] {
  return choice === undefined ? tags : tags.map((tag) => `${tag}\n${choice}`);
}

/** The tag without its choice, as a gateway without `choose` writes it. Undefined if it has none. */
export function withoutChoice(tag: string): string | undefined {
  const end = tag.indexOf("\n");
  return end < 0 ? undefined : tag.slice(0, end);
}
