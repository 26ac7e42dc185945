import { TABLES } from "../data.js";

/** `owner` and `deal` are the numbers of such rows. They are told from other integers so that joins find rows. */
export type Kind =
  "owner" | "deal" | "integer" | "decimal" | "double" | "string" | "date" | "dateTime" | "boolean";

export interface Leaf {
  /** The path from its record, such as `NAME` or `@f1`. */
  readonly name: string;
  readonly kind: Kind;
}

export interface Child {
  readonly name: string;
  readonly shape: Shape;
  readonly many: boolean;
  /** An element around the list. */
  readonly wrapper?: string;
}

export interface Shape {
  readonly leaves: readonly Leaf[];
  readonly children: readonly Child[];
  /** Repeated simple elements. */
  readonly repeated?: readonly Leaf[];
  /** Navigation functions that take such a record. */
  readonly navigations?: readonly Child[];
}

/** An expression that gives records. */
export interface Records {
  readonly text: string;
  readonly shape: Shape;
}

/** An expression that gives at most one value, and cannot fail where it stands. */
export interface Value {
  readonly text: string;
  readonly kind: Kind;
}

/** What an expression can refer to. */
export interface Scope {
  /** Exactly one record each. */
  readonly rows: readonly Records[];
  /** At most one record each. */
  readonly lookUps: readonly Records[];
  readonly lists: readonly Records[];
  readonly values: readonly Value[];
}

export const EMPTY_SCOPE: Scope = { rows: [], lookUps: [], lists: [], values: [] };

export function extend(scope: Scope, more: Partial<Scope>): Scope {
  return {
    rows: [...scope.rows, ...(more.rows ?? [])],
    lookUps: [...scope.lookUps, ...(more.lookUps ?? [])],
    lists: [...scope.lists, ...(more.lists ?? [])],
    values: [...scope.values, ...(more.values ?? [])],
  };
}

export const isKey = (kind: Kind) => kind === "owner" || kind === "deal";

export const xsdType = (kind: Kind) => `xs:${isKey(kind) ? "integer" : kind}`;

/** Whether a value of the first kind can stand where the second is wanted. */
export const suits = (kind: Kind, wanted: Kind) => kind === wanted || (wanted === "integer" && isKey(kind));

function kindOf(table: string, column: string, type: string): Kind {
  const name = column === "ID" ? `${table}_ID` : column;
  if (name.endsWith("_ID")) return name === "DEAL_ID" ? "deal" : "owner";
  return type.replace("?", "").replace(/^(int|long)$/, "integer") as Kind;
}

function tableShape(name: string): Shape {
  const { columns, navigations = {} } = TABLES.find((table) => table.name === name)!;
  return {
    leaves: Object.entries(columns).map(([column, type]) => ({
      name: column,
      kind: kindOf(name, column, type),
    })),
    children: [],
    get navigations() {
      return Object.entries(navigations).map(([call, [target, , many]]) => ({
        name: `${name}:${call}`,
        shape: tableShape(target.split("/")[1]!),
        many,
      }));
    },
  };
}

export const tableRecords = (name: string): Records => ({
  text: `${name}:${name}()`,
  shape: tableShape(name),
});
