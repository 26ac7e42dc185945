import { required } from "../../../src/common/errors.js";
import type { ImportLog } from "../import-log.js";
import { foldName, NamePool, namePart } from "../names.js";
import { plural } from "../plural.js";
import type { EarlierRoles } from "./earlier-roles.js";
import { directionsOf, isManyToMany, linksAfter, stepsOf, type Direction, type Route } from "./routes.js";
import { nameOf, type TableService } from "./table-service.js";

export interface Navigation {
  readonly route: Route;
  /** The function's name without `get`. */
  readonly role: string;
  readonly oppositeRole: string | undefined;
  /** The roles of the route's steps. */
  readonly stepRoles: readonly string[];
}

/** The navigations that start at each service: along its foreign keys, against them, and through link tables. */
export function navigationsOf(
  earlier: ReadonlyMap<TableService, EarlierRoles>,
  inPlural: boolean,
  log: ImportLog,
): Map<TableService, Navigation[]> {
  const directions = directionsOf([...earlier.keys()], log);
  const earlierOf = ({ from }: Route): EarlierRoles => required(earlier.get(from), "earlier roles");
  const routes = new Map<TableService, Route[]>();
  const roles = new Map<Route, string>();
  for (const [service, before] of earlier) {
    const own = directions.get(service) ?? [];
    // A link stays when its table gains a column. A new one must not show what people have hidden.
    const links = own
      .flatMap((into) => linksAfter(into, directions))
      .filter(
        (link) =>
          before.roleOf(link) !== undefined ||
          (isManyToMany(link) && !link.steps.some((step) => earlierOf(step).hides(step))),
      );
    routes.set(service, [...own, ...links]);
    for (const [route, role] of namedRoles([...own, ...links], before, inPlural)) roles.set(route, role);
  }

  const roleOf = (route: Route): string => required(roles.get(route), "role");
  const navigation = (route: Route): Navigation => {
    const opposite = routes.get(route.to)?.find((other) => isOpposite(route, other));
    const stepRoles = stepsOf(route).map(roleOf);
    return { route, role: roleOf(route), oppositeRole: opposite && roleOf(opposite), stepRoles };
  };
  return new Map([...routes].map(([service, own]) => [service, own.map(navigation)]));
}

function isOpposite(route: Route, other: Route): boolean {
  const [there, back] = [stepsOf(route), stepsOf(other).toReversed()];
  return (
    route !== other &&
    there.length === back.length &&
    there.every(({ foreignKey }, index) => foreignKey === back[index]?.foreignKey)
  );
}

/**
 * A route keeps the name that it has. A new one takes the shortest of its names that no other in the same service
 * could take, and links give way to foreign keys.
 */
function namedRoles(routes: readonly Route[], earlier: EarlierRoles, inPlural: boolean): Map<Route, string> {
  const roles = earlier.assign(routes);
  const pool = new NamePool([...roles.values(), ...earlier.addedByHand]);
  const choices = routes.map((route) => ({ route, names: roleNames(route, inPlural) }));
  for (const { route, names } of choices.filter((choice) => !roles.has(choice.route))) {
    const rivals = choices.filter(
      (other) => other.route !== route && stepsOf(other.route).length <= stepsOf(route).length,
    );
    const contested = new Set(rivals.flatMap((other) => other.names.map(foldName)));
    // The table's own name would not say which way a reference within it goes.
    const free = names
      .slice(route.from === route.to ? 1 : 0)
      .find((name) => !contested.has(foldName(name)) && !pool.has(name));
    const [, qualified] = names;
    // Both sides of a one-to-one reference within a table share their columns too.
    roles.set(
      route,
      pool.claim(free ?? (route.isInverse && !route.many ? `${qualified}Inverse` : qualified)),
    );
  }
  return roles;
}

function roleNames(route: Route, inPlural: boolean): [plain: string, qualified: string, ...more: string[]] {
  const target = namePart(nameOf(route.to));
  const [plain, list] = inPlural ? [plural(target), plural(target)] : [target, `${target}List`];
  if ("steps" in route) {
    const via = `${list}Via${namePart(nameOf(route.steps[0].to))}`;
    return [plain, via, `${via}${byColumns(route.steps[0])}`];
  }
  const by = byColumns(route);
  return route.many ? [plain, `${list}${by}`, `${target}List${by}`] : [target, `${target}${by}`];
}

function byColumns({ foreignKey }: Direction): string {
  return `By${foreignKey.pairs.map(([column]) => namePart(column)).join("And")}`;
}
