import type { RoutineOutcome } from "../../source.js";
import type { Dialect } from "../print/dialect.js";
import type { RunQuery } from "./outcome.js";

export interface StoredParameter {
  /** Empty when it has none. */
  readonly name: string;
  readonly mode: "in" | "out" | "inout";
  /** The type's names in lower case. */
  readonly typeNames: readonly string[];
  readonly sqlType: string;
}

/** A function or procedure, as the database's catalog has it. */
export interface StoredRoutine {
  readonly schema: string;
  readonly name: string;
  readonly isProcedure: boolean;
  readonly returnsSet: boolean;
  readonly isVariadic: boolean;
  /** How many of its last inputs can be left out. */
  readonly defaults: number;
  readonly parameters: readonly StoredParameter[];
}

export interface BoundArgument {
  readonly value: string | null;
  readonly sqlType: string;
  /** Makes the parameter's value from the placeholder, which has been given `sqlType`. */
  readonly adapt?: (sql: string) => string;
}

export interface RoutineDialect {
  routinesIn(schema: string, run: RunQuery): Promise<StoredRoutine[]>;
  call(
    routine: StoredRoutine,
    args: readonly BoundArgument[],
    dialect: Dialect,
    run: RunQuery,
  ): Promise<RoutineOutcome>;
}

export const RETURN_VALUE = "RETURN_VALUE";

export function inputsOf({ parameters }: StoredRoutine): StoredParameter[] {
  return parameters.filter(({ mode }) => mode !== "out");
}
