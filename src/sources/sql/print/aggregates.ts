import { required } from "../../../common/errors.js";
import type { AggregateFunction, Term } from "../../../plan/algebra/nodes.js";
import { SpeculationFailed } from "../../../plan/statement.js";
import { checkedDigits, withRoom } from "./arithmetic.js";
import { equatable, exactText, textKeyFor } from "./collations.js";
import { orderBy } from "./order.js";
import { computed, formOf, isExact, type Scalar } from "./scalar.js";
import type { Printer, Scope } from "./scope.js";
import { clauses } from "./spellings.js";

export const COUNT: Omit<Scalar, "sql"> = {
  form: "integer",
  nullable: false,
  digits: { whole: 19, fraction: 0 },
};

/** No table has more rows than this many digits can count. */
export const ROW_COUNT_DIGITS = 13;

export function aggregateOf(
  term: Term & { function: AggregateFunction },
  argument: Scalar | undefined,
  printer: Printer,
): Scalar {
  const { dialect } = printer;
  if ("distinct" in term && term.distinct && term.argument && argument) {
    const key =
      textKeyFor([argument], dialect)?.(argument.sql) ?? equatable(argument, term.argument.type, dialect).sql;
    return { ...COUNT, sql: dialect.count(`DISTINCT ${key}`) };
  }
  if (term.function === "count")
    return { ...COUNT, sql: dialect.count(argument?.nullable ? argument.sql : "*") };
  const value = required(argument, `argument of ${term.function}`);
  if (value.form === "text" && formOf(term.type) !== "text")
    throw new SpeculationFailed("The values are kept as text.");
  if (term.function !== "sum") {
    const ordered = value.form === "text" && !value.collation?.ordered ? exactText(value, dialect) : value;
    return computed(ordered, dialect.extreme(term.function === "min" ? "MIN" : "MAX", ordered), {
      nullable: true,
    });
  }
  const sum = computed(value, dialect.sum(value), { nullable: true });
  if (isExact(value.form)) {
    const digits = value.digits && { ...value.digits, whole: value.digits.whole + ROW_COUNT_DIGITS };
    // A sum of machine integers may be one itself, unless it is made a decimal.
    const sql =
      value.form === "integer"
        ? dialect.typed(sum.sql, dialect.codec("decimal", checkedDigits(digits, dialect)).sqlType)
        : sum.sql;
    return { ...sum, sql, form: "decimal", digits: checkedDigits(digits, dialect) };
  }
  printer.guesses = true;
  return withRoom(sum, dialect);
}

/** A subquery of one value. */
export function printAggregate(term: Term & { kind: "aggregate" }, scope: Scope): Scalar {
  const { printer } = scope;
  const block = printer.relation(term.relation, scope);
  const argument = term.argument && printer.term(term.argument, block.scope);
  if (term.function !== "first") {
    const value = aggregateOf({ ...term, function: term.function }, argument, printer);
    return { ...value, sql: `(SELECT ${value.sql} ${block.clauses()})` };
  }
  const value = required(argument, "argument of first");
  const order = orderBy(term.relation.order, block.scope);
  const select = clauses(`SELECT ${value.sql}`, block.clauses());
  return computed(value, `(${printer.dialect.paged(select, order, { limit: "1" })})`, { nullable: true });
}
