import type { Report } from "../../common/diagnostic.js";
import { required } from "../../common/errors.js";
import { type NameTable, qualifiers, type Claim } from "../naming/name-table.js";
import { pascalCase } from "../naming/spelling.js";
import { HELPERS, type EnumShape, type ObjectShape } from "./api.js";
import { CATALOG_TYPE_NAMES } from "./catalog-sdl.js";
import { JSON_TYPE_NAMES } from "./json-sdl.js";
import type { Pins } from "./pins.js";
import type { ShapeFinder, Sighting } from "./shape-finder.js";
import { RESERVED_TYPE_NAMES } from "./shared-types.js";

type Named = ObjectShape | EnumShape;

/**
 * Names are given by rank: the elements of services, other global elements, named types, anonymous types after
 * their parents, and last what we generate. So adding a nested element never renames a service's type.
 */
export function nameTypes(finder: ShapeFinder, pins: Pins, report: Report): NameTable {
  const table = pins.tableOf("types", report, [
    ...RESERVED_TYPE_NAMES,
    ...CATALOG_TYPE_NAMES,
    ...(finder.hasJson ? JSON_TYPE_NAMES : []),
  ]);
  const ofServices: Claim[] = [];
  const ofElements: Claim[] = [];
  const ofTypes: Claim[] = [];
  let anonymous: [Named, Sighting][] = [];

  for (const [shape, sighting] of finder.sightings) {
    const { element, local, parent } = sighting;
    const services = element ? finder.servicesOf(element) : [];
    const file = (element ?? shape.type).location?.file ?? "";
    const owner = typeOwner(shape, finder);
    if (services[0]) {
      const pin = services.map((service) => pins.ofType(service)).find(Boolean);
      ofServices.push({ ...qualifiedClaim(shape, local, services[0].id), owner, pin });
    } else if (element) ofElements.push({ ...qualifiedClaim(shape, local, file), owner });
    else if (parent && !shape.type.name) anonymous.push([shape, sighting]);
    else ofTypes.push({ ...qualifiedClaim(shape, shape.type.name?.local ?? local, file), owner });
  }
  table.settle(ofServices, ofElements, ofTypes);

  while (anonymous.length > 0) {
    const ready = anonymous.filter(([, { parent }]) => parent?.name);
    anonymous = anonymous.filter(([, { parent }]) => !parent?.name);
    table.settle(
      ready.map(([shape, { parent, local }]) => {
        const name = `${parent?.name}${pascalCase(local)}`;
        return { ...claim(shape, [name, `${name}Type`], local), owner: typeOwner(shape, finder) };
      }),
    );
  }

  const shapes = [...finder.sightings.keys()].sort((a, b) => (a.name < b.name ? -1 : 1));
  for (const helper of HELPERS) {
    for (const { name, helpers } of shapes)
      helpers.set(helper, table.takeFree(name + helper, `${helper} of ${name}`));
  }
  return table;
}

/** What a type stands for: its schema's path and its name there, or the path of the element that has it. */
export function typeOwner(shape: Named, finder: ShapeFinder): string {
  const { element, local, parent } = required(finder.sightings.get(shape), "sighting");
  if (parent && !shape.type.name) return `${typeOwner(parent, finder)}/${local}`;
  const name = element || !shape.type.name ? local : `type ${shape.type.name.local}`;
  return elementOwner((element ?? shape.type).location?.file ?? "", name);
}

export function elementOwner(schemaPath: string, local: string): string {
  return `${schemaPath} ${local}`;
}

function qualifiedClaim(shape: Named, local: string, path: string): Claim {
  const qualified = qualifiers(path, local).map((words) => pascalCase(...words, local));
  return claim(shape, [pascalCase(local), ...qualified, pascalCase(local, "Type")], `${path} ${local}`);
}

function claim(shape: Named, candidates: readonly string[], identity: string): Claim {
  return { candidates, identity, grant: (name) => (shape.name = name) };
}
