import { DataspaceError } from "../common/errors.js";
import type { Column, Table } from "../dataspace/model/table.js";
import { ConstraintViolation } from "../sources/write-errors.js";

interface Subject {
  readonly kind: string;
  readonly table: Table;
  readonly label: string;
  nameOf(column: Column): string;
}

/** Adds the record and the fields to what a database says of a broken constraint. */
export async function explaining<T>(subjects: readonly Subject[], write: () => Promise<T>): Promise<T> {
  try {
    return await write();
  } catch (error) {
    const [subject] = subjects;
    if (!(error instanceof ConstraintViolation) || !subject) throw error;
    const rows = `${subject.kind === "insert" ? "new " : ""}rows of ${subject.table.name}`;
    throw explained(
      error,
      subject,
      subjects.length > 1 ? `One of ${subjects.length} ${rows}` : subject.label,
    );
  }
}

export function explained(cause: ConstraintViolation, subject: Subject, record: string): DataspaceError {
  const fields = cause.columns.map((column) => subject.nameOf(column)).join(" and ");
  return new DataspaceError(cause.code, `${record}${fields && `, field ${fields}`}: ${cause.message}`, {
    cause,
  });
}
