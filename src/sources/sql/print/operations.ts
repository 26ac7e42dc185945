import { required } from "../../../common/errors.js";
import type { Term } from "../../../plan/algebra/nodes.js";
import { isFloating, keepsText } from "../../../plan/algebra/terms.js";
import { SpeculationFailed } from "../../../plan/statement.js";
import { XS } from "../../../xsd/builtin-types.js";
import type { SimpleType } from "../../../xsd/schema.js";
import { binary, unary } from "./arithmetic.js";
import { convert } from "./conversions.js";
import { secondsBetween, secondsOf, shift } from "./date-functions.js";
import { computed, formOf, UNKNOWN_COLLATION, type Scalar } from "./scalar.js";
import type { Printer, Scope } from "./scope.js";
import { concat, inLetterCase, substring } from "./string-functions.js";
import type { DatePart } from "./spellings.js";
import { beside, constantText, normalizeSpace, pad, replace, translate } from "./text-rewriting.js";

type Operation = Term & { readonly kind: "operation" };

const DATE_PARTS: Readonly<Record<string, DatePart>> = {
  year: "YEAR",
  month: "MONTH",
  day: "DAY",
  hours: "HOUR",
  minutes: "MINUTE",
};

export function withKnownZone(scalar: Scalar): Scalar {
  if (scalar.zone === "lost") throw new SpeculationFailed("The database has dropped a value's time zone.");
  return scalar;
}

function cast(value: Scalar, from: SimpleType, to: SimpleType, printer: Printer): Scalar {
  const { dialect } = printer;
  if (keepsText(from, to)) return value;
  if (
    formOf(to) === "text" &&
    (value.form === "decimal" || value.form === "boolean") &&
    value.digits?.fraction !== 0
  ) {
    const sql =
      value.form === "decimal"
        ? dialect.decimalText(value)
        : `CASE ${value.sql} WHEN ${dialect.booleanValue(true)} THEN 'true' WHEN ${dialect.booleanValue(false)} THEN 'false' END`;
    return { sql, form: "text", nullable: value.nullable, collation: UNKNOWN_COLLATION };
  }
  if (value.form === "decimal" && to.primitive === "integer")
    return computed(value, dialect.truncate(value.sql));
  if (typeof value.zone === "object") throw new SpeculationFailed("The value's offset is not in SQL.");
  // A number that is too large or too small for the type is an error in SQL.
  if (isFloating(to)) printer.guesses = true;
  return required(convert(withKnownZone(value), to, dialect), "conversion");
}

export function printOperation(term: Operation, scope: Scope): Scalar {
  const { printer } = scope;
  const { dialect } = printer;
  const { operator, type } = term;
  if (operator === "seconds-between") return secondsBetween(term.operands, scope);
  const operands = term.operands.map((operand) => printer.term(operand, scope));
  const operand = (index: number): Scalar => required(operands[index], `operand of ${operator}`);
  const castOperand = (index: number, to: SimpleType): Scalar =>
    cast(operand(index), required(term.operands[index], "operand").type, to, printer);
  const first = operand(0);

  switch (operator) {
    case "cast":
      return castOperand(0, type);
    case "divide":
    case "idiv":
    case "mod":
    case "add":
    case "subtract":
    case "multiply": {
      // Unless it is only selected, SQL may divide on rows that XQuery would have passed over.
      if (!printer.statement.outputs.includes(term)) printer.guesses = true;
      const common = isFloating(type) ? XS.double : XS.decimal;
      return binary(operator, castOperand(0, common), castOperand(1, common), printer);
    }
    case "negate":
    case "fn:abs":
    case "fn:ceiling":
    case "fn:floor":
    case "fn:round":
      return unary(operator, first, dialect);
    case "fn:concat":
      return concat(
        operands.map((_, index) => castOperand(index, XS.string)),
        dialect,
      );
    case "fn:upper-case":
    case "fn:lower-case":
      return inLetterCase(first, operator === "fn:upper-case" ? "upper" : "lower", printer);
    case "fn:string-length":
      return {
        sql: dialect.length(first.sql),
        form: "integer",
        nullable: first.nullable,
        digits: { whole: 10, fraction: 0 },
      };
    case "fn:substring": {
      const length = operands[2];
      return substring(
        first,
        operand(1),
        length && { length, end: binary("add", operand(1), length, printer) },
        dialect,
      );
    }
    case "fn-bea:trim":
      return computed(first, dialect.trim(first.sql, "both"));
    case "fn-bea:trim-left":
    case "fn-bea:trim-right":
      return computed(first, dialect.trim(first.sql, operator === "fn-bea:trim-left" ? "left" : "right"));
    case "fn:substring-before":
    case "fn:substring-after":
      return beside(operator === "fn:substring-before" ? "before" : "after", first, operand(1), dialect);
    case "fn:normalize-space":
      return normalizeSpace(first, scope);
    case "fn:translate":
    case "fn:replace": {
      const rewrite = operator === "fn:replace" ? replace : translate;
      return rewrite(first, constantText(term.operands[1]), constantText(term.operands[2]), scope);
    }
    case "fn-bea:pad-left":
    case "fn-bea:pad-right":
      return pad(operator === "fn-bea:pad-left" ? "left" : "right", first, operand(1), operand(2), dialect);
    case "add-seconds":
    case "add-months":
      return shift(first, operand(1), operator === "add-months" ? "months" : "seconds", printer);
    case "fn:seconds-from-dateTime":
    case "fn:seconds-from-time":
      return secondsOf(withKnownZone(first), dialect);
    case "fn-bea:remove-timezone-from-dateTime":
      return computed(withKnownZone(first), first.sql, { zone: undefined });
    case "fn-bea:date-from-dateTime":
    case "fn-bea:time-from-dateTime":
      return castOperand(0, type);
    default: {
      const part = required(DATE_PARTS[operator.slice("fn:".length, operator.indexOf("-"))], operator);
      const sql = dialect.smallInteger(dialect.datePart(part, withKnownZone(first).sql));
      return { sql, form: "integer", nullable: first.nullable, digits: { whole: 7, fraction: 0 } };
    }
  }
}
