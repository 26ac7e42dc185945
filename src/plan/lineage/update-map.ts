import { DataspaceError } from "../../common/errors.js";
import { didYouMean } from "../../common/suggest.js";
import { linkQuery } from "../../dataspace/load/ad-hoc.js";
import { sameMembers } from "../../dataspace/look-up/member-path.js";
import type { DataService } from "../../dataspace/model/data-service.js";
import type { Model } from "../../dataspace/model/model.js";
import { nameKey, sameName, type QName } from "../../xml/qname.js";
import type { LinkedModule } from "../../xquery/library.js";
import { PREDECLARED_NAMESPACES } from "../../xquery/namespaces.js";
import type { Expr } from "../../xquery/syntax/ast.js";
import { childExpressions, freeVariables } from "../../xquery/syntax/walk.js";
import type { Member } from "../../xsd/schema.js";
import type { Place, RecordLineage } from "./lineage.js";

/** An entry of a service's update map: the value of a column that no field shows as it is. */
export interface ColumnMapping {
  readonly record: RecordLineage;
  readonly place: Place;
  /** Its context item is the record. */
  readonly expr: Expr;
  readonly module: LinkedModule;
  /** Stands for the record too: `$Order` in a record that is an `Order`. */
  readonly variable: QName;
  /** The record's fields that it names. With none, it serves new rows only. */
  readonly inputs: readonly (readonly Member[])[];
  /** Whether those fields are read from the column, so that their old values say what it held. */
  readonly isInverse: boolean;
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
    ([prefix, uri]) => prefix !== "" && PREDECLARED_NAMESPACES.get(prefix) !== uri,
  );
  const prolog = prefixes.map(
    ([prefix, uri]) =>
      `declare namespace ${prefix} = "${uri.replaceAll("&", "&amp;").replaceAll('"', '""')}";`,
  );
  const last = found.record.path.at(-1);
  const local = (last && "name" in last ? last : service.element)?.name.local ?? "record";
  const module = linkQuery(model, `${prolog.join("")}declare variable $${local} external;\n${text}`, target);
  const { body } = module.syntax;
  if (!body || body.kind === "block") throw new DataspaceError("BAD_UPDATE_MAP", "Expected an expression.");

  const named = namesIn(body);
  const { fields, refused } = found.record;
  const isNamed = (member: Member): boolean =>
    !("name" in member) || named.some((name) => sameName(name, member.name));
  const variable = { uri: "", local };
  const readsRecord = usesFocus(body) || freeVariables(body).has(nameKey(variable));
  const inputs = [...fields, ...refused]
    .map(({ path }) => path)
    .filter((path) => readsRecord && path.every((member) => isNamed(member) && !member.many));
  if (readsRecord && inputs.length === 0)
    throw new DataspaceError(
      "BAD_UPDATE_MAP",
      `The expression names no field of the record that the table is read for. A text needs XQuery's quotes inside YAML's, as in '"NEW"'.`,
    );
  const { record, place } = found;
  const isInput = ({ path }: { readonly path: readonly Member[] }): boolean =>
    inputs.some((input) => sameMembers(input, path));
  const isInverse =
    refused.filter(isInput).some(({ reads }) => reads.includes(place)) ||
    fields.filter(isInput).some(({ place: { use } }) => use.lookUp?.outerPlaces.includes(place));
  return { record, place, expr: body, module, variable, inputs, isInverse };
}

function usesFocus(expr: Expr): boolean {
  if (expr.kind === "path") return usesFocus(expr.left);
  if (expr.kind === "filter") return usesFocus(expr.base);
  return expr.kind === "step" || expr.kind === "contextItem" || childExpressions(expr).some(usesFocus);
}

function namesIn(expr: Expr): QName[] {
  const own = expr.kind === "step" && expr.test.kind === "name" ? [expr.test.name] : [];
  return [...own, ...childExpressions(expr).flatMap(namesIn)];
}
