import type { DataFunction, Table } from "../../dataspace/model.js";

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

export function tagsOfRead(read: Touched): string[] {
  return typeof read === "string" ? [anyWrite(read)] : [tableTag(read), unknownWrite(read.source)];
}

export function tagsOfWrite(written: Touched): string[] {
  return typeof written === "string"
    ? [anyWrite(written), unknownWrite(written)]
    : [anyWrite(written.source), tableTag(written)];
}
