import type { Model } from "../dataspace/model/model.js";
import type { Restrictions } from "../plan/restrictions/restrictions.js";
import { tablesWritten, type TableWrite } from "./table-writes.js";

const PROCEDURE_KINDS = {
  insert: "create",
  update: "update",
  delete: "delete",
  cascade: "delete",
  verify: undefined,
} as const;

/** A logical service writes to tables without calling their procedures, and the rules on those must hold all the same. */
export function checkTableProcedures(
  model: Model,
  restrictions: Restrictions,
  writes: readonly TableWrite[],
): void {
  for (const procedure of model.services.flatMap(({ functions }) => functions)) {
    const { implementation, kind } = procedure;
    if (implementation.kind !== "table" || !restrictions.forbids(procedure)) continue;
    if (
      writes.some(
        (write) =>
          PROCEDURE_KINDS[write.kind] === kind && tablesWritten(write).includes(implementation.table),
      )
    )
      throw restrictions.refusal(procedure);
  }
}
