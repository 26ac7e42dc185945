import { required } from "../../../common/errors.js";
import type { Term } from "../../../plan/algebra/nodes.js";
import { unlabelled } from "../../../plan/algebra/terms.js";
import { unpackOperand, type JsonOperand, type JsonTest } from "../../../plan/json-test.js";
import { SpeculationFailed } from "../../../plan/statement.js";
import { asBound } from "./bound-term.js";
import { textParameter } from "./bound.js";
import { maybe, type Test } from "./scalar.js";
import type { Scope } from "./scope.js";

export function printJsonTest(test: JsonTest, term: Term, operand: Term, scope: Scope): Test {
  const { printer } = scope;
  const bound = required(asBound(operand), "bound operand");
  const column = unlabelled(term).kind === "column" ? printer.term(term, scope).json : undefined;
  if (!column) throw new SpeculationFailed("The text may be no JSON.");
  const bind = (name: string, write: (operand: JsonOperand) => string | null): string =>
    textParameter(bound, `${column.sql} ${test} ${name}`, (text) => write(unpackOperand(text)), scope).sql;
  const sql = required(printer.dialect.testJson, "tests of JSON")(test, column, bind, printer.dialect);
  if (sql === undefined) throw new SpeculationFailed("The database compares these items in another way.");
  // A number in the operand may be too large for the database.
  printer.guesses = true;
  return maybe(sql);
}
