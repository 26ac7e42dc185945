import type { DataFunction } from "../../dataspace/model/data-service.js";
import type { Table } from "../../dataspace/model/table.js";

/** Every entry has this tag. */
export const EVERYTHING = "all";

export function functionTag({ service, name, parameters }: DataFunction): string {
  return JSON.stringify(["function", service.id, name.local, parameters.length]);
}

/** Services can spell one table in another case, or with and without its schema, so neither tells tables apart. */
function tableTag({ source, name }: Table): string {
  return JSON.stringify(["table", source, name.toLowerCase()]);
}

const anyWrite = (source: string): string => JSON.stringify(["any write", source]);
const unknownWrite = (source: string): string => JSON.stringify(["unknown write", source]);

/** A table, or the name of a source where it is not known which of its tables are meant. */
export type Touched = Table | string;

export const sourceOf = (touched: Touched): string =>
  typeof touched === "string" ? touched : touched.source;

/** `choice` is the database that was read, of a source with `choose`. */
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

/** JSON holds no line end, so one can set the choice apart. */
function inChoice(choice: string | undefined, tags: string[]): string[] {
  return choice === undefined ? tags : tags.map((tag) => `${tag}\n${choice}`);
}

/** For the tag of a choice, the one that a gateway without `choose` has for the same thing. */
export function withoutChoice(tag: string): string | undefined {
  const end = tag.indexOf("\n");
  return end < 0 ? undefined : tag.slice(0, end);
}
