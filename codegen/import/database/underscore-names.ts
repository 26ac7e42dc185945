import { xmlName } from "../names.js";
import type { ImportLog } from "../import-log.js";
import { memberOwner } from "../../../src/graphql/schema/name-fields.js";
import { elementOwner } from "../../../src/graphql/schema/name-types.js";
import { camelCase } from "../../../src/graphql/naming/spelling.js";
import { nameOf, type TableService } from "./table-service.js";

/** GraphQL keeps names that start with two underscores for itself. */
const UNDERSCORED = /^_[A-Za-z\d]\w*$/;

/** Lets a column such as `_id` keep its spelling, or else warns where it is mistaken for another. */
export function spellUnderscores(service: TableService, keepsSpelling: boolean, log: ImportLog): void {
  const { table, origin } = service;
  for (const { name } of table.columns) {
    if (!UNDERSCORED.test(name)) continue;
    if (keepsSpelling) {
      const scope = elementOwner(origin.files.rowSchema, xmlName(nameOf(service)));
      log.wishedNames.push([scope, memberOwner(xmlName(name)), name]);
    } else if (
      table.columns.some((other) => other.name !== name && camelCase(other.name) === camelCase(name))
    ) {
      log.warn(
        `${table.name}.${name} loses its underscore in GraphQL, so it is numbered. In edition 2 a new column keeps it.`,
      );
    }
  }
}
