import { append } from "../../src/common/append.js";
import type { Location } from "../../src/common/location.js";
import type { DataFunction } from "../../src/dataspace/model/data-service.js";
import type { MapOperation } from "../../src/dataspace/model/web-service-map.js";

/** How far a function is from running, nearest first. */
export const STATUSES = ["runs", "needsAddress", "needsTrial", "needsWork", "broken"] as const;

export type Status = (typeof STATUSES)[number];

/** The status that each kind of need gives the functions that have it, in the order of the report. */
export const STATUS_BY_NEED = {
  configuration: "broken",
  source: "needsAddress",
  chooser: "needsWork",
  webService: "needsAddress",
  file: "needsAddress",
  java: "needsWork",
  module: "needsWork",
  oracleSql: "needsWork",
  statement: "needsTrial",
  routine: "needsTrial",
  writer: "needsTrial",
  policy: "needsWork",
  argument: "needsWork",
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
  /** The SOAP operations that have it, whatever their functions need. */
  readonly operations?: readonly MapOperation[];
  /** In place of the status of its kind. */
  readonly status?: Status;
  /** What to call it beside an operation, if not by `name`. */
  readonly cause?: string;
  /** Needs of one kind that agree in this are one need that several files have. */
  readonly sharedAs?: string;
  /** What meets it in the configuration. */
  readonly settings: readonly Setting[];
  /** The configuration meets it already, so only its settings are of interest. */
  readonly isMet?: boolean;
}

export interface Setting {
  readonly path: readonly string[];
  readonly value: string | number | boolean | readonly string[] | Variable;
  /** Written as a comment, since it is the owner's to decide or to complete. */
  readonly isDraft?: boolean;
  readonly note?: string;
}

/** A `${VARIABLE}` that is named after this text. */
export interface Variable {
  readonly variable: string;
  /** What stands before it. */
  readonly prefix?: string;
}

/** A configured URL may hold a password, so only one that is a variable and nothing else is repeated. */
export function variableFor(
  name: string,
  url: string | undefined,
  otherwise: Variable = { variable: `${name}_URL` },
): Setting["value"] {
  return url !== undefined && /^\$\{\w+\}$/.test(url) ? url : otherwise;
}

export function statusOf({ kind, status }: Need): Status {
  return status ?? STATUS_BY_NEED[kind];
}

export function functionNeed(kind: NeedKind, each: DataFunction, detail: string): Need {
  return {
    kind,
    name: functionLabel(each),
    detail,
    location: each.location,
    functions: [each],
    settings: [],
  };
}

/** Makes one need of those that are shared. It has the place of the first, and is named after it. */
export function mergeShared(needs: readonly Need[]): Need[] {
  const groups = new Map<string | Need, Need[]>();
  for (const need of needs)
    append(groups, need.sharedAs === undefined ? need : `${need.kind} ${need.sharedAs}`, need);
  return [...groups.values()].flatMap((group) => {
    const others = new Set(group.map(({ name }) => name)).size - 1;
    return group.slice(0, 1).map((first) => ({
      ...first,
      name: others > 0 ? `${first.name} and ${others} more` : first.name,
      functions: group.flatMap(({ functions }) => functions),
    }));
  });
}

/** As `bindings` and `statements` name a function. */
export function configName({ name, parameters, service }: DataFunction): string {
  const overloads = service.functions.filter((other) => other.name.local === name.local);
  return overloads.length > 1 ? `${name.local}#${parameters.length}` : name.local;
}

export function functionLabel(described: DataFunction): string {
  return `${described.service.id} ${configName(described)}`;
}
