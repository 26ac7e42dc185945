import type { Diagnostic, Report } from "../../common/diagnostic.js";
import type { Library, LinkedModule } from "../library.js";
import { CheckContext, type Rule } from "./context.js";
import { functionNamespaces } from "./rules/function-namespaces.js";
import { knownFunctions } from "./rules/known-functions.js";
import { knownPathSteps } from "./rules/known-path-steps.js";
import { knownTypes } from "./rules/known-types.js";
import { knownVariables } from "./rules/known-variables.js";
import { noCircularVariables } from "./rules/no-circular-variables.js";
import { procedureCalls } from "./rules/procedure-calls.js";
import { uniqueNames } from "./rules/unique-names.js";
import { validStatements } from "./rules/valid-statements.js";

const RULES: readonly Rule[] = [
  functionNamespaces,
  uniqueNames,
  knownTypes,
  knownVariables,
  knownFunctions,
  noCircularVariables,
  procedureCalls,
  validStatements,
  knownPathSteps,
];

/** Reports, in source order, the static errors that parsing alone does not show, and warnings. */
export function checkModule(module: LinkedModule, library: Library, report: Report): void {
  const found: Diagnostic[] = [];
  const context = new CheckContext(module, library, (diagnostic) => found.push(diagnostic));
  for (const rule of RULES) rule(context);
  for (const diagnostic of found.sort((a, b) => a.line - b.line || a.column - b.column)) report(diagnostic);
}
