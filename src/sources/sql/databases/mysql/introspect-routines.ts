import type { FoundRoutine, RoutineParameter } from "../../introspection/found-routine.js";
import type { RunSql } from "../../introspection/found-table.js";
import { RETURN_VALUE } from "../../routines/routine-dialect.js";
import { mysqlColumnType } from "./introspect-types.js";

const ROUTINES = `
  SELECT routine_name, routine_type, sql_data_access, routine_comment FROM information_schema.routines
  WHERE routine_schema = ? AND routine_type IN ('FUNCTION', 'PROCEDURE')`;

const PARAMETERS = `
  SELECT specific_name, routine_type, parameter_name, LOWER(parameter_mode), data_type, dtd_identifier,
    COALESCE(character_maximum_length, numeric_precision), numeric_scale
  FROM information_schema.parameters WHERE specific_schema = ? ORDER BY ordinal_position`;

export async function mysqlRoutines(query: RunSql, schema: string): Promise<FoundRoutine[]> {
  const parameters = await query(PARAMETERS, [schema]);
  return (await query(ROUTINES, [schema])).map(([name, kind, access, comment]) => {
    const isProcedure = kind === "PROCEDURE";
    return {
      name: name ?? "",
      signature: kind ?? "",
      isProcedure,
      // CONTAINS SQL is what a routine has when its author said nothing.
      onlyReads: access === "CONTAINS SQL" ? !isProcedure : access !== "MODIFIES SQL DATA",
      comment: comment || undefined,
      parameters: parameters
        .filter(([owner, ownerKind]) => owner === name && ownerKind === kind)
        .map(([, , own, mode, type, definition, size, scale]) => ({
          name: own ?? RETURN_VALUE,
          mode: (mode ?? "return") as RoutineParameter["mode"],
          type: mysqlColumnType({
            name: type ?? "",
            definition: definition ?? "",
            size: Number(size),
            scale: Number(scale),
          }),
        })),
      rows: undefined,
      hidesRowSets: isProcedure,
      obstacle: undefined,
    };
  });
}
