import { required } from "../../../src/common/errors.js";
import {
  tableId,
  type FoundColumn,
  type FoundTable,
  type ForeignKey,
} from "../../../src/sources/sql/introspection/found-table.js";
import type { ImportLog } from "../import-log.js";
import { NamePool, namePart } from "../names.js";
import type { TableService } from "./table-service.js";

/** One direction of a foreign key. */
interface Direction {
  readonly from: TableService;
  readonly to: TableService;
  readonly foreignKey: ForeignKey;
  /** Whether it leads from the referenced table back to the one that holds the foreign key. */
  readonly isInverse: boolean;
  readonly pairs: readonly (readonly [from: string, to: string])[];
  readonly many: boolean;
  readonly optional: boolean;
}

export interface Navigation extends Direction {
  /** The function's name without `get`. */
  readonly role: string;
  readonly oppositeRole: string | undefined;
}

/** The navigations that start at each service: one on both sides of every foreign key. */
export function navigationsOf(
  services: readonly TableService[],
  log: ImportLog,
): Map<TableService, Navigation[]> {
  const byTable = new Map(services.map((service) => [tableId(service.table), service]));
  const directions = new Map<TableService, Direction[]>(services.map((service) => [service, []]));
  for (const service of services) {
    for (const foreignKey of distinctForeignKeys(service.table)) {
      const { schema, name } = foreignKey.target;
      const target = byTable.get(tableId(foreignKey.target));
      if (!target || !isComparable(foreignKey, service.table, target.table)) {
        const cause = target ? "its columns cannot be compared" : `${schema}.${name} is not imported`;
        log.warn(
          `${service.table.name}: foreign key ${foreignKey.name} gives no navigation, because ${cause}.`,
        );
        continue;
      }
      directions.get(service)?.push(direction(service, target, foreignKey, false));
      directions.get(target)?.push(direction(target, service, foreignKey, true));
    }
  }

  const roles = new Map([...directions.values()].flatMap(namedRoles));
  const navigation = (own: Direction): Navigation => {
    const opposite = directions
      .get(own.to)
      ?.find((other) => other.foreignKey === own.foreignKey && other !== own);
    return { ...own, role: required(roles.get(own), "role"), oppositeRole: opposite && roles.get(opposite) };
  };
  return new Map([...directions].map(([service, own]) => [service, own.map(navigation)]));
}

/** A database accepts the same constraint twice under two names. */
function distinctForeignKeys(table: FoundTable): ForeignKey[] {
  const distinct = new Map<string, ForeignKey>();
  for (const key of table.foreignKeys) {
    const meaning = [tableId(key.target), ...key.pairs.map((pair) => JSON.stringify(pair)).sort()].join();
    if (!distinct.has(meaning)) distinct.set(meaning, key);
  }
  return [...distinct.values()];
}

function columnOf(table: FoundTable, name: string): FoundColumn | undefined {
  return table.columns.find((column) => column.name === name);
}

const NUMERIC = /^(unsigned.*|byte|short|int|long|integer|decimal|float|double)$/;

function isComparable({ pairs }: ForeignKey, table: FoundTable, target: FoundTable): boolean {
  return pairs.every(([column, targetColumn]) => {
    const own = columnOf(table, column)?.type.base;
    const other = columnOf(target, targetColumn)?.type.base;
    if (own === undefined || other === undefined) return false;
    return own === other || (NUMERIC.test(own) && NUMERIC.test(other));
  });
}

function direction(
  from: TableService,
  to: TableService,
  foreignKey: ForeignKey,
  isInverse: boolean,
): Direction {
  const pairs = foreignKey.pairs.map(
    ([own, other]) => (isInverse ? [other, own] : [own, other]) as [string, string],
  );
  const matched = new Set(pairs.map(([, column]) => column));
  const many = !to.table.uniqueKeys.some((key) => key.columns.every((column) => matched.has(column)));
  const optional = isInverse || many || pairs.some(([column]) => columnOf(from.table, column)?.nullable);
  return { from, to, foreignKey, isInverse, pairs, many, optional };
}

/** Each direction takes the shortest of its names that no other in the same service could take. */
function namedRoles(directions: readonly Direction[]): [Direction, string][] {
  const choices = directions.map((own) => ({ own, names: roleNames(own) }));
  const pool = new NamePool();
  return choices.map(({ own, names }) => {
    const isFree = (name: string): boolean =>
      !choices.some(
        (other) => other.own !== own && other.names.some((rival) => equalIgnoringCase(rival, name)),
      );
    const [, qualified] = names;
    // Both sides of a one-to-one reference within a table share their columns too.
    return [
      own,
      pool.claim(names.find(isFree) ?? (own.isInverse && !own.many ? `${qualified}Inverse` : qualified)),
    ];
  });
}

function roleNames({ to, foreignKey, many }: Direction): [plain: string, qualified: string] {
  const target = namePart(to.table.name);
  const columns = foreignKey.pairs.map(([column]) => namePart(column)).join("And");
  return [target, `${target}${many ? "ListBy" : "By"}${columns}`];
}

function equalIgnoringCase(a: string, b: string): boolean {
  return a.toLowerCase() === b.toLowerCase();
}
