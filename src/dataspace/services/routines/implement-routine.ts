import { didYouMean } from "../../../common/suggest.js";
import { stringValue, type ElementNode } from "../../../xml/node.js";
import type { FunctionDeclaration } from "../../../xquery/syntax/ast.js";
import type { ElementDeclaration, SimpleType } from "../../../xsd/schema.js";
import { attribute, child, children, flag } from "../../files/pragma.js";
import type { ServiceContext } from "../../files/service-file.js";
import type { Implementation, Key } from "../../model/data-service.js";
import { elementOf } from "../../model/data-type.js";
import type { DeclaredParameter, Routine, RowsShape, StoredTarget } from "../../model/routine.js";
import type { Table } from "../../model/table.js";
import { IN_SQL } from "../external-kind.js";
import { dataType } from "../resolve-type.js";
import type { DeclaredFunction, ServiceOutline } from "../service-outline.js";
import { resultWithJson } from "./json-params.js";
import { isFlat, isRowSet, resultShape } from "./result-shape.js";
import { readSqlText, SQL_SYNTAXES } from "./sql-text.js";

/** `name#arity` wins over `name`. */
export function resolveStatements(
  written: ReadonlyMap<string, string>,
  functions: readonly DeclaredFunction[],
  refuse: (name: string, message: string) => void,
): Statements {
  const candidates = functions.filter(({ unsupported }) => unsupported === IN_SQL);
  const statements = new Map<FunctionDeclaration, string>();
  for (const [name, text] of written) {
    const named = candidates.filter(({ declaration: { name: own, parameters } }) =>
      [own.local, `${own.local}#${parameters.length}`].includes(name),
    );
    if (named.length === 0) {
      const names = candidates.map(({ declaration }) => declaration.name.local);
      refuse(name, `The service has no SQL query or stored procedure "${name}".${didYouMean(name, names)}`);
    }
    for (const { declaration } of named) {
      if (name !== `${declaration.name.local}#${declaration.parameters.length}`) {
        if (written.has(`${name}#${declaration.parameters.length}`)) continue;
      }
      const problem = statementProblem(text, declaration);
      if (problem) refuse(name, `${declaration.name.local}() cannot use this: ${problem}.`);
      statements.set(declaration, text);
    }
  }
  return statements;
}

/** Which database it is for is not known yet, so it need only suit one. */
function statementProblem(text: string, { parameters }: FunctionDeclaration): string | undefined {
  if (text.trim() === "") return "its statement is empty";
  if (text.includes("\0")) return "its statement holds a NUL character";
  const counts = SQL_SYNTAXES.map((syntax) => readSqlText(text, syntax).isCount.length);
  if (counts.includes(parameters.length)) return undefined;
  return `its statement has ${counts[0]} ? marker(s) for ${parameters.length} parameter(s)`;
}

/** The row elements that the file's `field` entries describe. */
export function describedRows(
  functions: readonly DeclaredFunction[],
  target: ElementDeclaration | undefined,
  { module }: ServiceContext,
): ElementDeclaration[] {
  const returned = functions
    .filter(({ unsupported }) => unsupported === IN_SQL)
    .flatMap(({ declaration }) => elementOf(dataType(declaration.returnType, module.schemas)) ?? []);
  const flat = [...new Set(returned)].filter(isFlat);
  return target ? flat.filter((element) => element === target) : flat.length === 1 ? flat : [];
}

/** An `sqlQuery` or `storedProcedure` function. One that is described wrongly loads with a warning. */
export function implementRoutine(
  declared: DeclaredFunction,
  outline: ServiceOutline,
  key: Key | undefined,
  replacement: string | undefined,
): Implementation {
  const implementation = describe(declared, outline, key, replacement);
  if (typeof implementation !== "string") return implementation;
  const { name, start } = declared.declaration;
  const reason = `${name.local}() cannot be called: ${implementation}.`;
  if (!outline.lacksSchemas) outline.problems.warn("UNAVAILABLE_FUNCTION", start, reason);
  return { kind: "unavailable", reason };
}

function describe(
  { declaration, pragma, hasSideEffects }: DeclaredFunction,
  outline: ServiceOutline,
  key: Key | undefined,
  replacement: string | undefined,
): Implementation | string {
  const { schemas } = outline.module;
  const source = attribute(child(outline.pragma, "relationalDB"), "name");
  if (source === undefined) return "its service names no relationalDB";
  const parameters: SimpleType[] = [];
  for (const { name, type } of declaration.parameters) {
    const { item, many } = dataType(type, schemas);
    if (item.kind !== "atomic" || many) return `its parameter $${name.local} is not one simple value`;
    parameters.push(item.type);
  }
  const sql = child(pragma, "sql");
  const params = children(child(pragma, "params") ?? child(sql, "params"), "param");
  const returns = resultWithJson(dataType(declaration.returnType, schemas), pragma);
  const result = resultShape(returns, params, outline.columns);
  if (typeof result === "string") return result;

  const label = `${declaration.name.local}()`;
  const isStatement = sql !== undefined || attribute(pragma, "style") === "sqlQuery";
  const text = replacement ?? (isStatement ? (sql ? stringValue(sql).trim() : "") : undefined);
  const nativeTypes = params
    .filter((param) => modeOf(param) !== "out")
    .map((param) => attribute(param, "nativeType"));
  const routine = (target: Routine["target"]): Implementation => ({
    kind: "routine",
    routine: { source, label, target, nativeTypes, result },
  });
  if (text === undefined) return routine(storedTarget(declaration, pragma, params));
  const problem = statementProblem(text, declaration);
  if (problem) return problem;
  const isSubquery = flag(sql, "isSubquery") === true && !hasSideEffects && returns.many && returns.optional;
  if (!isSubquery || result.kind !== "rows") return routine({ kind: "statement", text });
  const ownKey = result.rows.element === outline.element ? key : undefined;
  return {
    kind: "subquery",
    table: subqueryTable(source, label, { text, parameters, nativeTypes }, result.rows, ownKey),
  };
}

function modeOf(param: ElementNode): DeclaredParameter["mode"] {
  const kind = attribute(param, "kind") ?? "in";
  return /^in.?out/i.test(kind) ? "inout" : /^in/i.test(kind) ? "in" : "out";
}

function storedTarget(
  { name }: FunctionDeclaration,
  pragma: ElementNode | undefined,
  params: readonly ElementNode[],
): StoredTarget {
  return {
    kind: "stored",
    schema: attribute(pragma, "nativeLevel2Container"),
    package: attribute(pragma, "nativeLevel3Container"),
    name: attribute(pragma, "nativeName") ?? name.local,
    parameters: params
      .filter((param) => !/return/i.test(attribute(param, "kind") ?? ""))
      .map((param) => ({
        name: attribute(param, "name"),
        mode: modeOf(param),
        isRowSet: isRowSet(param),
        hasDefault: flag(param, "hasDefault"),
      })),
  };
}

function subqueryTable(
  source: string,
  name: string,
  statement: NonNullable<Table["statement"]>,
  { element, columns }: RowsShape,
  key: Key | undefined,
): Table {
  // Other arguments may give another row for the same key.
  const fields = statement.parameters.length === 0 ? (key?.fields ?? []) : [];
  const keyColumns = fields.flatMap(([member]) => columns.find((column) => column.member === member) ?? []);
  return {
    source,
    schema: undefined,
    name,
    element,
    columns,
    key: keyColumns.length === fields.length ? keyColumns : [],
    hasOwnOrder: SQL_SYNTAXES.some((each) => readSqlText(statement.text, each).hasOrder),
    statement,
  };
}

/** The configuration's statements, in place of the pragmas'. */
export type Statements = ReadonlyMap<FunctionDeclaration, string>;
