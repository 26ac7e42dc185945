import {
  tableId,
  type FoundColumn,
  type FoundTable,
  type ForeignKey,
} from "../../../src/sources/sql/introspection/found-table.js";
import type { ImportLog } from "../import-log.js";
import type { TableService } from "./table-service.js";

/** One direction of a foreign key. */
export interface Direction {
  readonly from: TableService;
  readonly to: TableService;
  readonly foreignKey: ForeignKey;
  /** Whether it leads from the referenced table back to the one that holds the foreign key. */
  readonly isInverse: boolean;
  readonly pairs: readonly (readonly [from: string, to: string])[];
  readonly many: boolean;
  readonly optional: boolean;
}

/** Two directions in a row: into a table that links two others, and out of it. */
export interface Link extends Pick<Direction, "from" | "to" | "isInverse" | "many" | "optional"> {
  readonly steps: readonly [into: Direction, onward: Direction];
}

export type Route = Direction | Link;

export function stepsOf(route: Route): readonly Direction[] {
  return "steps" in route ? route.steps : [route];
}

/** The directions that start at each service: one on both sides of every foreign key. */
export function directionsOf(
  services: readonly TableService[],
  log: ImportLog,
): Map<TableService, Direction[]> {
  const byTable = new Map(services.map((service) => [tableId(service.table), service]));
  const directions = new Map<TableService, Direction[]>(services.map((service) => [service, []]));
  for (const service of services) {
    for (const foreignKey of distinctForeignKeys(service.table)) {
      const { schema, name } = foreignKey.target;
      const target = byTable.get(tableId(foreignKey.target));
      const obstacle = target && obstacleOf(foreignKey, service.table, target.table);
      if (!target || obstacle) {
        const cause = obstacle ?? `${schema}.${name} is not imported`;
        log.warn(
          `${service.table.name}: foreign key ${foreignKey.name} gives no navigation, because ${cause}.`,
        );
        continue;
      }
      if (foreignKey.isPartial)
        log.warn(
          `${service.table.name}: only some partitions have foreign key ${foreignKey.name}. Its navigation follows the columns in all.`,
        );
      directions.get(service)?.push(direction(service, target, foreignKey, false));
      directions.get(target)?.push(direction(target, service, foreignKey, true));
    }
  }
  return directions;
}

/** Every way to go on from the rows that a direction leads back to, along another of their foreign keys. */
export function linksAfter(
  into: Direction,
  directions: ReadonlyMap<TableService, readonly Direction[]>,
): Link[] {
  if (!into.isInverse) return [];
  const order = into.to.table.foreignKeys;
  return (directions.get(into.to) ?? [])
    .filter((onward) => !onward.isInverse && onward.foreignKey !== into.foreignKey)
    .map((onward) => ({
      from: into.from,
      to: onward.to,
      steps: [into, onward],
      isInverse: order.indexOf(into.foreignKey) > order.indexOf(onward.foreignKey),
      many: true,
      optional: true,
    }));
}

/** Whether the table between holds only distinct pairs, perhaps with a key of its own that the database numbers. */
export function isManyToMany({ steps }: Link): boolean {
  const { table } = steps[0].to;
  const sides = steps.map(({ foreignKey }) => foreignKey.pairs.map(([column]) => column));
  const within = (columns: readonly string[]): boolean =>
    table.uniqueKeys.some((key) => key.columns.every((column) => columns.includes(column)));
  const linking = sides.flat();
  return (
    within(linking) &&
    !sides.some(within) &&
    !steps[1].many &&
    table.columns.every(({ name, autoNumber }) => linking.includes(name) || (autoNumber && within([name])))
  );
}

/** What the foreign key ignores in a pair of columns. The one that it refers to decides. */
export function ignoredIn(
  { from, to, isInverse }: Direction,
  [own, other]: Direction["pairs"][number],
): FoundColumn["ignores"] {
  return (isInverse ? columnOf(from.table, own) : columnOf(to.table, other))?.ignores;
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

function obstacleOf(key: ForeignKey, table: FoundTable, target: FoundTable): string | undefined {
  if (!isComparable(key, table, target)) return "its columns cannot be compared";
  const columns = ({ pairs }: ForeignKey): string => JSON.stringify(pairs.map(([column]) => column).sort());
  const isRival = (other: ForeignKey): boolean =>
    !!other.isPartial && columns(other) === columns(key) && tableId(other.target) !== tableId(key.target);
  return key.isPartial && table.foreignKeys.some(isRival)
    ? "in other partitions its columns refer to another table"
    : undefined;
}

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
  const optional =
    isInverse ||
    many ||
    foreignKey.isPartial ||
    pairs.some(([column]) => columnOf(from.table, column)?.nullable);
  return { from, to, foreignKey, isInverse, pairs, many, optional };
}
