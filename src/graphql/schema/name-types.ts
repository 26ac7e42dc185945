import type { Report } from "../../common/diagnostic.js";
import { NameTable, qualifiers, type Claim } from "../naming/name-table.js";
import { pascalCase } from "../naming/spelling.js";
import { HELPERS, type EnumShape, type ObjectShape } from "./api.js";
import { CATALOG_TYPE_NAMES } from "./catalog-sdl.js";
import type { Pins } from "./pins.js";
import type { ShapeFinder, Sighting } from "./shape-finder.js";
import { RESERVED_TYPE_NAMES } from "./shared-types.js";

type Named = ObjectShape | EnumShape;

/**
 * Names are given by rank: the elements of services, other global elements, named types, anonymous types after
 * their parents, and last what we generate. So adding a nested element never renames a service's type.
 */
export function nameTypes(finder: ShapeFinder, pins: Pins, report: Report): NameTable {
  const table = new NameTable(report, [...RESERVED_TYPE_NAMES, ...CATALOG_TYPE_NAMES]);
  const ofServices: Claim[] = [];
  const ofElements: Claim[] = [];
  const ofTypes: Claim[] = [];
  let anonymous: [Named, Sighting][] = [];

  for (const [shape, sighting] of finder.sightings) {
    const { element, local, parent } = sighting;
    const services = element ? finder.servicesOf(element) : [];
    const file = (element ?? shape.type).location?.file ?? "";
    if (services[0]) {
      const pin = services.map((service) => pins.ofType(service)).find(Boolean);
      ofServices.push({ ...qualifiedClaim(shape, local, services[0].id), pin });
    } else if (element) ofElements.push(qualifiedClaim(shape, local, file));
    else if (parent && !shape.type.name) anonymous.push([shape, sighting]);
    else ofTypes.push(qualifiedClaim(shape, shape.type.name?.local ?? local, file));
  }
  table.settle(ofServices, ofElements, ofTypes);

  while (anonymous.length > 0) {
    const ready = anonymous.filter(([, { parent }]) => parent?.name);
    anonymous = anonymous.filter(([, { parent }]) => !parent?.name);
    table.settle(
      ready.map(([shape, { parent, local }]) => {
        const name = `${parent?.name}${pascalCase(local)}`;
        return claim(shape, [name, `${name}Type`], local);
      }),
    );
  }

  const shapes = [...finder.sightings.keys()].sort((a, b) => (a.name < b.name ? -1 : 1));
  for (const helper of HELPERS) {
    for (const { name, helpers } of shapes) helpers.set(helper, table.takeFree(name + helper));
  }
  return table;
}

function qualifiedClaim(shape: Named, local: string, path: string): Claim {
  const qualified = qualifiers(path, local).map((words) => pascalCase(...words, local));
  return claim(shape, [pascalCase(local), ...qualified, pascalCase(local, "Type")], `${path} ${local}`);
}

function claim(shape: Named, candidates: readonly string[], identity: string): Claim {
  return { candidates, identity, grant: (name) => (shape.name = name) };
}
