import type { DataFunction } from "../../src/dataspace/model/data-service.js";
import type { Model } from "../../src/dataspace/model/model.js";
import type { Routine } from "../../src/dataspace/model/routine.js";
import type { DatabaseKind } from "../../src/sources/sql/databases/database-kind.js";
import { DATABASE_KINDS } from "../../src/sources/sql/databases/find-kind.js";
import type { DescribedService } from "./described-service.js";
import { configName, functionNeed, type Need } from "./need.js";
import { oracleConstructs } from "./oracle-sql.js";
import { foldedName, packageCalls } from "./package-calls.js";
import { providerOf } from "./providers.js";
import { kindOf } from "./usable-addresses.js";

/** Whether a `providerId`, such as `MySQL-5`, names a kind of database that the gateway runs on. */
function isSupported(provider: string): boolean {
  return DATABASE_KINDS.some(({ schemes }) =>
    schemes.some((scheme) => provider.toLowerCase().includes(scheme)),
  );
}

export function targetOf({ implementation }: DataFunction): Routine["target"] | undefined {
  if (implementation.kind === "routine") return implementation.routine.target;
  const statement = implementation.kind === "subquery" ? implementation.table.statement : undefined;
  return statement && { kind: "statement", text: statement.text };
}

/** Every statement and stored routine: only the database can tell whether one runs. */
export function sqlNeeds(model: Model, { service, provider }: DescribedService): Need[] {
  const { source } = service.origin;
  if (source === undefined) return [];
  return service.functions.flatMap((each): Need[] => {
    const target = targetOf(each);
    if (!target) return [];
    if (target.kind === "stored")
      return [routineNeed(each, source, [target.schema, target.package, target.name].filter(isGiven))];
    if (isSupported(provider ?? "")) return [functionNeed("statement", each, "")];
    const stays = providerOf(source, [provider ?? ""], model);
    if (!stays) return movedStatementNeeds(each, target.text, source, kindOf(source, model));
    const calls = stays.dialect === "oracle" ? packageCalls(target.text) : [];
    return [
      functionNeed("statement", each, ""),
      ...calls.map(({ parts }) => routineNeed(each, source, parts)),
    ];
  });
}

function isGiven(part: string | undefined): part is string {
  return Boolean(part);
}

function routineNeed(caller: DataFunction, source: string, parts: readonly string[]): Need {
  return {
    ...functionNeed("routine", caller, `calls ${parts.join(".")}`),
    cause: parts.join("."),
    sharedAs: JSON.stringify([source, ...parts.map(foldedName)]),
  };
}

/** For a statement that is to run on another kind of database than it was written for. */
function movedStatementNeeds(each: DataFunction, text: string, source: string, kind: DatabaseKind): Need[] {
  const calls = packageCalls(text);
  const routines = calls.map(({ parts }) => routineNeed(each, source, parts));
  // Only Oracle has packages, so a name has at most two parts, and a call needs its parentheses.
  const renamed = calls
    .filter(({ parts, hasParentheses }) => parts.length > 2 || !hasParentheses)
    .map(({ parts }) => `${parts.join(".")} → ${parts.slice(-2).join(".")}(…)`);
  const detail = [...oracleConstructs(text, kind), ...new Set(renamed)].join(", ");
  if (detail === "") return [functionNeed("statement", each, ""), ...routines];
  const path = ["services", each.service.id, "statements", configName(each)];
  const settings = [{ path, value: text, isDraft: true, note: detail }];
  return [{ ...functionNeed("oracleSql", each, detail), settings }, ...routines];
}
