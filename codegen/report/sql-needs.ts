import { DataspaceError } from "../../src/common/errors.js";
import type { DataFunction, Model } from "../../src/dataspace/model.js";
import { attribute } from "../../src/dataspace/pragma.js";
import type { Routine } from "../../src/dataspace/routines/routine.js";
import { resolveVariables } from "../../src/dataspace/variables.js";
import { dialectOfUrl, type DialectName } from "../../src/sources/sql/database.js";
import type { DescribedService } from "./described-service.js";
import { configName, functionLabel, type Need } from "./need.js";
import { oracleConstructs } from "./oracle-sql.js";

const SUPPORTED_PROVIDER = /postgres|mysql|mariadb/i;

/** The statements and stored routines that were written for another database. */
export function sqlNeeds(model: Model, described: DescribedService): Need[] {
  const { id, origin, functions } = described.service;
  const database = described.part("relationalDB");
  const provider = attribute(database, "providerId") ?? attribute(database, "dbType");
  if (origin.source === undefined || SUPPORTED_PROVIDER.test(provider ?? "")) return [];
  const { source } = origin;
  const replaced = model.config.services.get(id)?.statements;

  return functions.flatMap((each): Need | [] => {
    const target = targetOf(each);
    if (!target) return [];
    const need = { name: functionLabel(each), location: each.location, functions: [each], settings: [] };
    if (target.kind === "stored") {
      const routine = [target.schema, target.package, target.name].filter(Boolean).join(".");
      return provider ? { ...need, kind: "routine", detail: `calls ${routine}` } : [];
    }
    const constructs = oracleConstructs(target.text, dialectOf(source, model));
    if (constructs.length > 0) {
      const path = ["services", id, "statements", configName(each)];
      const detail = constructs.join(", ");
      const settings = [{ path, value: target.text, isDraft: true, note: detail }];
      return { ...need, kind: "oracleSql", detail, settings };
    }
    const isReplaced = [each.name.local, `${each.name.local}#${each.parameters.length}`].some((name) =>
      replaced?.has(name),
    );
    return provider && !isReplaced ? { ...need, kind: "statement", detail: "" } : [];
  });
}

function targetOf({ implementation }: DataFunction): Routine["target"] | undefined {
  if (implementation.kind === "routine") return implementation.routine.target;
  const statement = implementation.kind === "subquery" ? implementation.table.statement : undefined;
  return statement && { kind: "statement", text: statement.text };
}

/** PostgreSQL until a URL says otherwise, as in planning. */
function dialectOf(source: string, { config, directory }: Model): DialectName {
  try {
    return dialectOfUrl(resolveVariables(config.sources.get(source)?.url ?? "", directory, source), source);
  } catch (error) {
    if (error instanceof DataspaceError) return "postgres";
    throw error;
  }
}
