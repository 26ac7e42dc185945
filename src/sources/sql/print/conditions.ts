import type { Condition } from "../../../plan/algebra/nodes.js";
import { printCompare } from "./comparisons.js";
import { printMissing, printSame } from "./equality.js";
import { printIn } from "./lists.js";
import { join, negate, type Test } from "./scalar.js";
import type { Scope } from "./scope.js";
import { printTextTest } from "./text-tests.js";

export function printCondition(condition: Condition, scope: Scope): Test {
  switch (condition.kind) {
    case "and":
    case "or":
      return join(
        condition.kind === "and" ? "AND" : "OR",
        condition.operands.map((operand) => printCondition(operand, scope)),
      );
    case "not": {
      const { operand } = condition;
      if (operand.kind === "missing") return printMissing(operand.term, true, scope);
      if (operand.kind === "in") return printIn(operand, true, scope);
      const test = printCondition(operand, scope);
      return operand.kind === "exists"
        ? { ...test, sql: `NOT ${test.sql}` }
        : negate(test, scope.printer.dialect);
    }
    case "compare":
      return printCompare(condition, scope);
    case "same":
      return printSame(condition.left, condition.right, scope);
    case "missing":
      return printMissing(condition.term, false, scope);
    case "in":
      return printIn(condition, false, scope);
    case "text":
      return printTextTest(condition, scope);
    case "exists":
      return {
        sql: `EXISTS (SELECT 1 ${scope.printer.relation(condition.relation, scope).clauses()})`,
        nullable: false,
      };
    case "truth":
    case "assumed":
      throw new Error(`Internal error: a condition of kind ${condition.kind} reached a source.`);
  }
}
