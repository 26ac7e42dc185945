import type { DataFunction, DataService } from "../dataspace/model/data-service.js";
import type { CatalogRelationship } from "./catalog.js";
import { functionId } from "./ids.js";
import type { View } from "./view.js";

interface Direction {
  readonly navigation: DataFunction;
  readonly from: DataService;
  readonly to: DataService;
}

export function describeRelationships(view: View): CatalogRelationship[] {
  const directions = [...view.services.values()].flat().flatMap((navigation): Direction[] => {
    if (navigation.kind !== "navigate") return [];
    const { from, to } = view.endsOf(navigation);
    return to && view.services.has(from) && view.services.has(to) ? [{ navigation, from, to }] : [];
  });
  return directions.map((direction) => {
    const { navigation, from, to } = direction;
    const opposite = directions.find(
      (other) => other.from === to && other.to === from && areOpposite(direction, other),
    );
    return {
      id: functionId(navigation),
      name: navigation.role?.name ?? navigation.name.local,
      from: from.id,
      to: to.id,
      cardinality: cardinalityOf(navigation),
      opposite: opposite ? functionId(opposite.navigation) : null,
      description: navigation.description ?? null,
    };
  });
}

/** One side's word is enough. */
function areOpposite(
  { navigation: { role: a } }: Direction,
  { navigation: { role: b } }: Direction,
): boolean {
  if (!a || !b) return false;
  return a.opposite === undefined ? b.opposite === a.name : a.opposite === b.name;
}

function cardinalityOf({ returns, isMandatory }: DataFunction): CatalogRelationship["cardinality"] {
  const isOptional = returns.optional && !isMandatory;
  if (returns.many) return isOptional ? "zeroOrMore" : "oneOrMore";
  return isOptional ? "zeroOrOne" : "one";
}
