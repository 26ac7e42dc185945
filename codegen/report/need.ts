import type { Location } from "../../src/common/location.js";
import type { DataFunction } from "../../src/dataspace/model.js";

/** How far a function is from running, nearest first. */
export const STATUSES = ["runs", "needsAddress", "needsTrial", "needsWork", "broken"] as const;

export type Status = (typeof STATUSES)[number];

/** The status that each kind of need gives the functions that have it, in the order of the report. */
export const STATUS_BY_NEED = {
  source: "needsAddress",
  webService: "needsAddress",
  file: "needsAddress",
  java: "needsWork",
  oracleSql: "needsWork",
  statement: "needsTrial",
  routine: "needsTrial",
  policy: "needsWork",
  unsupported: "needsWork",
} as const satisfies Record<string, Status>;

export type NeedKind = keyof typeof STATUS_BY_NEED;

/** Something that the old server gave a dataspace, and that its files do not hold. */
export interface Need {
  readonly kind: NeedKind;
  readonly name: string;
  readonly detail: string;
  readonly location: Location;
  /** Those that have it themselves, rather than through a function that they call. */
  readonly functions: readonly DataFunction[];
  /** What meets it in the configuration. */
  readonly settings: readonly Setting[];
  /** The configuration meets it already, so only its settings are of interest. */
  readonly isMet?: boolean;
}

export interface Setting {
  readonly path: readonly string[];
  readonly value: string | boolean | readonly string[] | Variable;
  /** Written as a comment, since it is the owner's to decide or to complete. */
  readonly isDraft?: boolean;
  readonly note?: string;
}

/** A `${VARIABLE}` that is named after this text. */
export interface Variable {
  readonly variable: string;
}

/** As `bindings` and `statements` name a function. */
export function configName({ name, parameters, service }: DataFunction): string {
  const overloads = service.functions.filter((other) => other.name.local === name.local);
  return overloads.length > 1 ? `${name.local}#${parameters.length}` : name.local;
}

export function functionLabel(described: DataFunction): string {
  return `${described.service.id} ${configName(described)}`;
}
