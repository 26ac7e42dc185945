import { JDBC } from "../../introspection/column-types.js";
import type { Form } from "../../print/scalar.js";

/** The constants of `java.sql.Types`. */
export const TYPES = {
  ...JDBC,
  longNvarchar: -16,
  nchar: -15,
  nvarchar: -9,
  longVarbinary: -4,
  binary: -2,
  longVarchar: -1,
  numeric: 2,
  float: 6,
  struct: 2002,
  blob: 2004,
  clob: 2005,
  nclob: 2011,
  refCursor: 2012,
  timeWithZone: 2013,
  timestampWithZone: 2014,
} as const;

/** The type of a column or a parameter, as the driver's catalog gives it. */
export interface JdbcType {
  /** One of `TYPES`, or a number of the vendor's own. */
  readonly code: number;
  /** The database's name for it, in upper case and without sizes: `TIMESTAMP WITH TIME ZONE`. */
  readonly name: string;
  /** The most digits, characters or bytes. Absent where there is no limit, as for Oracle's bare `NUMBER`. */
  readonly size: number | undefined;
  /** The digits after the point, also of seconds. Absent where the point floats. */
  readonly scale: number | undefined;
  /** The most bytes of a text. */
  readonly bytes?: number | undefined;
}

const CODES: Readonly<Partial<Record<Form, readonly number[]>>> = {
  integer: [TYPES.tinyint, TYPES.smallint, TYPES.integer, TYPES.bigint],
  decimal: [TYPES.decimal, TYPES.numeric],
  float: [TYPES.real],
  double: [TYPES.float, TYPES.double],
  boolean: [TYPES.boolean, TYPES.bit],
  text: [
    ...[TYPES.char, TYPES.varchar, TYPES.longVarchar, TYPES.clob],
    ...[TYPES.nchar, TYPES.nvarchar, TYPES.longNvarchar, TYPES.nclob],
  ],
  date: [TYPES.date],
  dateTime: [TYPES.timestamp, TYPES.timestampWithZone],
  time: [TYPES.time, TYPES.timeWithZone],
  binary: [TYPES.binary, TYPES.varbinary, TYPES.longVarbinary, TYPES.blob],
};

/** The family of a type. Undefined for one that is only read as the driver prints it. */
export function formOfType({ code }: Pick<JdbcType, "code">): Form | undefined {
  return (Object.keys(CODES) as Form[]).find((form) => CODES[form]?.includes(code));
}

export function isPadded({ code }: JdbcType): boolean {
  return code === TYPES.char || code === TYPES.nchar;
}
