import { DataspaceError } from "../../common/errors.js";
import { didYouMean } from "../../common/suggest.js";
import { linkQuery } from "../../dataspace/ad-hoc.js";
import type { DataService, Model } from "../../dataspace/model.js";
import { sameName, type QName } from "../../xml/qname.js";
import type { LinkedModule } from "../../xquery/library.js";
import { PREDECLARED_NAMESPACES } from "../../xquery/namespaces.js";
import type { Expr } from "../../xquery/syntax/ast.js";
import { childExpressions } from "../../xquery/syntax/walk.js";
import type { Member } from "../../xsd/schema.js";
import type { Place, RecordLineage } from "./lineage.js";

/** An entry of a service's update map: how one column follows from fields that analysis could not invert. */
export interface ColumnMapping {
  readonly record: RecordLineage;
  readonly place: Place;
  /** Its context item is the record. */
  readonly expr: Expr;
  readonly module: LinkedModule;
  /** The record's fields that it names. */
  readonly inputs: readonly (readonly Member[])[];
}

/** `target` is `TABLE/COLUMN`. Throws for what is wrong with the entry. */
export function readMapping(
  model: Model,
  service: DataService,
  root: RecordLineage,
  target: string,
  text: string,
): ColumnMapping {
  const records = [root];
  for (const record of records) records.push(...record.children);
  const places = records.flatMap((record) =>
    record.tables.flatMap(({ table, places }) =>
      [...places.values()].map((place) => ({ record, place, name: `${table.name}/${place.column.name}` })),
    ),
  );
  const [found, another] = places.filter(({ name }) => name === target);
  if (!found)
    throw new DataspaceError(
      "BAD_UPDATE_MAP",
      `The service reads no column ${target}.${didYouMean(
        target,
        places.map(({ name }) => name),
      )}`,
    );
  if (another)
    throw new DataspaceError("BAD_UPDATE_MAP", `The service reads the table of ${target} more than once.`);

  const prefixes = [...service.module.syntax.namespaces].filter(
    ([prefix]) => prefix !== "" && !PREDECLARED_NAMESPACES.has(prefix),
  );
  const prolog = prefixes.map(
    ([prefix, uri]) =>
      `declare namespace ${prefix} = "${uri.replaceAll("&", "&amp;").replaceAll('"', '""')}";`,
  );
  const module = linkQuery(model, `${prolog.join("")}\n${text}`, target);
  const { body } = module.syntax;
  if (!body || body.kind === "block") throw new DataspaceError("BAD_UPDATE_MAP", "Expected an expression.");

  const named = namesIn(body);
  const { fields, refused } = found.record;
  const isNamed = (member: Member): boolean =>
    !("name" in member) || named.some((name) => sameName(name, member.name));
  const inputs = [...fields, ...refused]
    .map(({ path }) => path)
    .filter((path) => path.every((member) => isNamed(member) && !member.many));
  if (inputs.length === 0)
    throw new DataspaceError(
      "BAD_UPDATE_MAP",
      "The expression names no field of the record that the table is read for.",
    );
  return { record: found.record, place: found.place, expr: body, module, inputs };
}

function namesIn(expr: Expr): QName[] {
  const own = expr.kind === "step" && expr.test.kind === "name" ? [expr.test.name] : [];
  return [...own, ...childExpressions(expr).flatMap(namesIn)];
}
