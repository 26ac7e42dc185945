import type { RoutineOutcome } from "../../source.js";
import { propertyOf, type RunQuery } from "../connections/driver.js";
import type { Dialect } from "../print/dialect.js";

export interface StoredParameter {
  /** Empty when it has none. */
  readonly name: string;
  readonly mode: "in" | "out" | "inout";
  /** The type's names in lower case, such as `int4` and `integer`. */
  readonly typeNames: readonly string[];
  readonly sqlType: string;
  /** It stands for a set of rows, as a ref cursor does. */
  readonly isCursor?: boolean;
  /** It is an array, and this names the type of its items. */
  readonly itemType?: string | null;
}

/** A function or procedure, as the database's catalog has it. */
export interface StoredRoutine {
  readonly schema: string;
  readonly name: string;
  readonly isProcedure: boolean;
  readonly returnsSet: boolean;
  readonly returnsRow?: boolean;
  readonly isVariadic: boolean;
  /** How many of its last inputs can be left out. */
  readonly defaults: number;
  readonly parameters: readonly StoredParameter[];
}

export interface BoundArgument {
  readonly value: string | null;
  readonly sqlType: string;
  /** It has no value, and the parameter has a default that should apply. */
  readonly isLeftOut?: boolean;
  /** Wraps the placeholder, once it has been cast to `sqlType`, as in `($1::timestamp AT TIME ZONE 'UTC')`. */
  readonly adapt?: (sql: string) => string;
}

/** What a routine's error means for its caller: it wrote where it may only read, or it raised a message itself. */
export type RoutineFault = { readonly kind: "wrote" } | { readonly kind: "raised"; readonly message: string };

/** How one kind of database runs routines and hand-written SQL. A kind starts from `USUAL_ROUTINES`. */
export interface RoutineDialect {
  routinesIn(schema: string, run: RunQuery): Promise<StoredRoutine[]>;
  /** `args` are for the routine's inputs, in order. Those at the end that have defaults may be missing. */
  call(
    routine: StoredRoutine,
    args: readonly BoundArgument[],
    dialect: Dialect,
    run: RunQuery,
  ): Promise<RoutineOutcome>;
  /** The database has packages, and `routinesIn` lists their routines as `package.name`. */
  readonly hasPackages?: boolean | undefined;
  /** The names of the types that hold an instant, rather than what a local clock shows. */
  readonly instantTypes: { readonly dateTime?: string; readonly time?: string };
  /** Each matches the names of types that are alike. An overload with a type like the argument's is preferred. */
  readonly typeFamilies: readonly RegExp[];
  /** Undefined for any other error of the driver. */
  faultOf(error: unknown): RoutineFault | undefined;
}

const READ_ONLY_TRANSACTION = "25006";
/** The SQLSTATEs that RAISE and SIGNAL give by default. */
const RAISED: ReadonlySet<unknown> = new Set(["P0001", "45000"]);

export const USUAL_ROUTINES: Omit<RoutineDialect, "routinesIn" | "call" | "instantTypes"> = {
  typeFamilies: [],
  faultOf(error) {
    const state = propertyOf(error, "sqlState") ?? propertyOf(error, "code");
    if (state === READ_ONLY_TRANSACTION) return { kind: "wrote" };
    return RAISED.has(state) ? { kind: "raised", message: String(propertyOf(error, "message")) } : undefined;
  },
};

export const RETURN_VALUE = "RETURN_VALUE";

export function inputsOf({ parameters }: StoredRoutine): StoredParameter[] {
  return parameters.filter(({ mode }) => mode !== "out");
}
