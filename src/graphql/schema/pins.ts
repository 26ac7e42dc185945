import type { Report } from "../../common/diagnostic.js";
import type { ScopedNames } from "../../dataspace/model/scoped-names.js";
import { stepName } from "../../dataspace/look-up/member-path.js";
import type { DataFunction, DataService } from "../../dataspace/model/data-service.js";
import type { Model } from "../../dataspace/model/model.js";
import { NameTable, type Claim } from "../naming/name-table.js";
import type { ObjectShape, Property, Shape } from "./api.js";

type Pin = Claim["pin"];

/** The key under `fieldNames` that stands for a service's look-up by key. */
const BY_KEY = "byKey";

/** The names that the configuration fixes, and those that imports have kept. */
export class Pins {
  readonly #model: Model;
  readonly #members = new Map<Property, Pin>();
  readonly #granted = new Map<string, ReadonlyMap<string, string>>();

  constructor(model: Model) {
    this.#model = model;
  }

  /** The table of one scope: `Query`, `Mutation`, `types`, or the fields of a type. */
  tableOf(scope: string, report: Report, reserved: Iterable<string> = []): NameTable {
    const table = new NameTable(report, reserved, this.#model.keptNames.get(scope));
    this.#granted.set(scope, table.granted);
    return table;
  }

  /** What those tables have handed out. */
  get granted(): ScopedNames {
    return this.#granted;
  }

  ofType(service: DataService): Pin {
    return pin(service, this.#model.config.services.get(service.id)?.typeName);
  }

  ofKeyLookUp(service: DataService): Pin {
    const isFunction = service.functions.some(({ name }) => name.local === BY_KEY);
    return isFunction ? undefined : pin(service, this.#fieldNames(service)?.get(BY_KEY));
  }

  /** A pin without an arity stands for the function's name, to which an overload adds `suffix`. */
  ofFunction({ service, name, parameters }: DataFunction, suffix: string): Pin {
    const names = this.#fieldNames(service);
    const stem = names?.get(name.local);
    return pin(service, names?.get(`${name.local}#${parameters.length}`) ?? (stem && stem + suffix));
  }

  ofMember(property: Property): Pin {
    return this.#members.get(property);
  }

  /** Finds the members that the service's pins name. `shape` is the service's type. */
  resolve(service: DataService, shape: ObjectShape): void {
    for (const [key, name] of this.#fieldNames(service) ?? []) {
      const isFunction = service.functions.some((dataFunction) => dataFunction.name.local === key);
      const property = isFunction ? undefined : propertyAt(shape, key.split("/"));
      if (property) this.#members.set(property, pin(service, name));
    }
  }

  #fieldNames(service: DataService): ReadonlyMap<string, string> | undefined {
    return this.#model.config.services.get(service.id)?.fieldNames;
  }
}

function propertyAt(shape: Shape, [segment, ...rest]: readonly string[]): Property | undefined {
  if (shape.kind !== "object") return undefined;
  const property = shape.properties.find(
    ({ origin }) => origin.kind === "member" && stepName(origin.member) === segment,
  );
  return property && rest.length > 0 ? propertyAt(property.shape, rest) : property;
}

function pin(service: DataService, name: string | undefined): Pin {
  const location = { file: service.id.replace(/^ld:/, ""), line: 1, column: 1 };
  return name === undefined ? undefined : { name, location };
}
