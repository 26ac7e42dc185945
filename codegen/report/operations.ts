import { formatLocation, locate, type Location } from "../../src/common/location.js";
import { Folder } from "../../src/dataspace/files/folder.js";
import type { Model } from "../../src/dataspace/model/model.js";
import type { MapOperation } from "../../src/dataspace/model/web-service-map.js";
import type { ElementNode } from "../../src/xml/node.js";
import { parseXml } from "../../src/xml/parse.js";
import { attributeValue, childElements } from "../../src/xml/tree.js";
import { STATUSES, statusOf, type Need, type NeedKind, type Status } from "./need.js";
import { failureOf } from "./usable-addresses.js";

export interface ReportedOperation {
  /** The path of the `.ws` file. */
  readonly map: string;
  /** `*` stands for all those of a map that cannot be read. */
  readonly operation: string;
  readonly status: Status;
  /** What holds it up, the worst first. */
  readonly needs: readonly Obstacle[];
}

export interface Obstacle {
  readonly kind: NeedKind | "error";
  readonly name: string;
  readonly detail: string;
}

/** Every operation that the maps list, with those that loading left out. */
export function reportOperations(
  model: Model,
  needsOf: (served: MapOperation) => Need[],
): ReportedOperation[] {
  return model.mapFiles.flatMap((map) => {
    const served = model.maps.find(({ path }) => path === map)?.operations ?? [];
    const entries = entriesOf(model, map);
    if (entries.length === 0 && firstError(model, map))
      return [{ map, operation: "*", status: "broken", needs: errorAt(model, map) }];
    return entries.map(({ operation, locator, location, serviceLocation }): ReportedOperation => {
      const found = served.find((each) => formatLocation(each.location) === formatLocation(location));
      if (!found) {
        const needs = whySkipped(model, map, locator) ?? errorAt(model, map, location, serviceLocation);
        return { map, operation, status: "broken", needs };
      }
      const rank = (need: Need): number => STATUSES.indexOf(statusOf(need));
      const needs = needsOf(found).toSorted((a, b) => rank(b) - rank(a));
      return {
        map,
        operation,
        status: needs[0] ? statusOf(needs[0]) : "runs",
        needs: needs.map(({ kind, name, cause, detail }) => ({ kind, name: cause ?? name, detail })),
      };
    });
  });
}

interface Entry {
  readonly operation: string;
  readonly locator: string;
  readonly location: Location;
  readonly serviceLocation: Location;
}

function entriesOf(model: Model, map: string): Entry[] {
  const source = model.sourceOf(map);
  if (!source || failureOf(() => parseXml(source)) !== undefined) return [];
  const at = ({ offset }: ElementNode): Location => locate(source, offset ?? 0);
  return childElements(parseXml(source))
    .flatMap((root) => childElements(root, "dataServices"))
    .flatMap((group) => childElements(group, "dataService"))
    .flatMap((service) =>
      childElements(service, "function").map((entry) => ({
        operation: (attributeValue(entry, "operation") ?? attributeValue(entry, "name") ?? "").trim(),
        locator: attributeValue(service, "locator")?.trim() ?? "",
        location: at(entry),
        serviceLocation: at(service),
      })),
    );
}

function whySkipped(model: Model, map: string, locator: string): Obstacle[] | undefined {
  const path = model.skipped.length > 0 ? new Folder(model.directory).resolve(locator, map) : undefined;
  const skipped = model.skipped.find(({ service }) => service.module.syntax.source.path === path);
  return skipped && [{ kind: "error", name: skipped.service.id, detail: skipped.reason }];
}

function firstError(
  { diagnostics }: Model,
  map: string,
  place?: Location,
): Model["diagnostics"][number] | undefined {
  return diagnostics.find(
    (each) =>
      each.severity === "error" &&
      each.file === map &&
      (!place || formatLocation(each) === formatLocation(place)),
  );
}

/** The error at the first of the places that has one, or else the map's first. */
function errorAt(model: Model, map: string, ...places: Location[]): Obstacle[] {
  const error = [...places, undefined].map((place) => firstError(model, map, place)).find(Boolean);
  return error ? [{ kind: "error", name: formatLocation(error), detail: error.message }] : [];
}
