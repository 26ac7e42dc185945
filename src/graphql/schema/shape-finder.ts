import { append } from "../../common/append.js";
import type { DataFunction, DataService } from "../../dataspace/model/data-service.js";
import type { DataType } from "../../dataspace/model/data-type.js";
import type { Model } from "../../dataspace/model/model.js";
import type { Facts } from "../../plan/facts.js";
import { isTextual } from "../../plan/filter/operands.js";
import { nameKey } from "../../xml/qname.js";
import { XS } from "../../xsd/builtin-types.js";
import type { ComplexType, ElementDeclaration, Member, SchemaType, SimpleType } from "../../xsd/schema.js";
import { enumValueNames } from "../naming/enum-values.js";
import { pragmaTypeOf } from "../pragma-types.js";
import type { EnumShape, Leaf, ObjectShape, Property, Shape } from "./api.js";
import { isJsonLeaf, jsonLeaf, scalarLeaf } from "./leaves.js";

/** Where a type was first met, which is what its name is made from. */
export interface Sighting {
  /** The name of the element, attribute or function that has the type. */
  readonly local: string;
  /** Set for a global element, which gives its name to the type. */
  readonly element?: ElementDeclaration | undefined;
  readonly parent?: ObjectShape | undefined;
}

export function isQuery(candidate: DataFunction, model: Model): boolean {
  return candidate.visibility === "public" && !candidate.hasSideEffects && model.isExposed(candidate);
}

/** The element that a function navigates from. One that needs more than that element is a root field. */
export function navigationSource({ kind, parameters }: DataFunction): ElementDeclaration | undefined {
  const item = kind === "navigate" && parameters.length === 1 ? parameters[0]?.type.item : undefined;
  return item?.kind === "element" && hasMembers(item.element.type) ? item.element : undefined;
}

function hasMembers(type: SchemaType): type is ComplexType {
  if (type.kind === "simple" || type === XS.anyType || type === XS.untyped) return false;
  return type.members.length !== 1 || type.members[0]?.kind !== "text";
}

/** Finds the object and enum types that functions reach, each once, without naming them. */
export class ShapeFinder {
  readonly sightings = new Map<ObjectShape | EnumShape, Sighting>();
  /** By the global element that they stand for, or else by their type. */
  readonly objects = new Map<ElementDeclaration | ComplexType, ObjectShape>();
  /** Whether a JSON or array leaf was found. */
  hasJson = false;
  readonly #enums = new Map<SimpleType, EnumShape>();
  readonly #services = new Map<ElementDeclaration, DataService[]>();
  /** By the name of the element that they start from. */
  readonly #navigations = new Map<string, DataFunction[]>();
  readonly #facts: Facts;
  readonly #showsPragmaTypes: boolean;

  constructor(model: Model, facts: Facts) {
    this.#facts = facts;
    this.#showsPragmaTypes = model.switches.showsPragmaTypes;
    // The first service of an element names and describes its type, so an exposed one goes before a hidden one.
    const isHidden = ({ functions }: DataService): boolean =>
      functions.length > 0 && !functions.some((each) => model.isExposed(each));
    for (const service of model.services.toSorted((a, b) => Number(isHidden(a)) - Number(isHidden(b)))) {
      if (service.element) append(this.#services, service.element, service);
      for (const dataFunction of service.functions.filter((each) => isQuery(each, model))) {
        const source = navigationSource(dataFunction);
        if (source) append(this.#navigations, nameKey(source.name), dataFunction);
      }
    }
  }

  servicesOf(element: ElementDeclaration): readonly DataService[] {
    return this.#services.get(element) ?? [];
  }

  ofDataType({ item }: DataType, local: string): Shape {
    if (item.kind === "atomic") return this.ofSimpleType(item.type, { local });
    return "element" in item ? this.#ofElement(item.element, undefined) : { kind: "xml" };
  }

  ofSimpleType(type: SimpleType, sighting: Sighting): Leaf {
    const json = jsonLeaf(type);
    if (json) {
      this.hasJson = true;
      return json;
    }
    if (type.itemType) return { kind: "tokens", item: this.ofSimpleType(type.itemType, sighting), type };
    let declaring: SimpleType | undefined = type;
    while (declaring && !declaring.facets.enumeration?.length) declaring = declaring.base;
    return declaring && isTextual(type) ? this.#ofEnumeration(declaring, sighting) : scalarLeaf(type);
  }

  /** Gives every object its properties. Iteration also visits the types that this adds. */
  complete(): void {
    for (const [shape, { element }] of this.sightings) {
      if (shape.kind !== "object") continue;
      for (const member of shape.type.members) shape.properties.push(this.#memberProperty(shape, member));
      for (const navigation of element ? this.#navigationsFrom(element) : []) {
        shape.properties.push(this.resultProperty({ kind: "navigation", function: navigation }));
      }
    }
  }

  resultProperty(origin: Property["origin"] & { function: DataFunction }): Property {
    const { returns, description, name } = origin.function;
    const { item, many, optional } = returns;
    const shape = this.ofDataType(returns, name.local);
    // A filter or a dangling reference can take away even an element that the signature promises.
    // An external function can fail with its source, which must not null the other fields.
    const nullable = many
      ? shape.kind !== "object" && item.kind === "element" && item.element.nillable
      : optional || item.kind !== "atomic" || !origin.function.declaration.body;
    return { name: "", description, origin, shape, many, nullable };
  }

  /** A service may import its own copy of another's schema, and then means that service's element. */
  #navigationsFrom(element: ElementDeclaration): DataFunction[] {
    return (this.#navigations.get(nameKey(element.name)) ?? []).filter((navigation) => {
      const source = navigationSource(navigation);
      return source === element || (source !== undefined && !this.#services.has(source));
    });
  }

  #memberProperty(parent: ObjectShape, member: Member): Property {
    const { many } = member;
    const shape = this.#ofMember(parent, member);
    const element = member.kind === "element" ? member.element : undefined;
    const nillable = element?.nillable ?? false;
    const mayBeEmpty = member.kind === "text" && !isTextual(member.type);
    // JSON has a null of its own, and any array may prove to have several dimensions.
    const nullable = many
      ? nillable && shape.kind !== "object"
      : member.optional || nillable || isJsonLeaf(shape) || mayBeEmpty || this.#facts.mayBeMissing(member);
    const description = member.documentation ?? element?.documentation;
    return { name: "", description, origin: { kind: "member", member }, shape, many, nullable };
  }

  #ofMember(parent: ObjectShape, member: Member): Shape {
    if (member.kind === "wildcard") return { kind: "xml" };
    const described = this.#showsPragmaTypes ? pragmaTypeOf(member) : undefined;
    if (described) return scalarLeaf(described);
    if (member.kind === "element") {
      const shape = this.#ofElement(member.element, parent);
      const { normalForm } = member;
      return normalForm && shape.kind === "scalar" && shape.name === "String"
        ? { ...shape, normalForm }
        : shape;
    }
    return this.ofSimpleType(member.type, {
      local: member.kind === "text" ? "value" : member.name.local,
      parent,
    });
  }

  #ofElement(declaration: ElementDeclaration, parent: ObjectShape | undefined): Shape {
    const { type, name } = declaration;
    const element = declaration.global || !parent ? declaration : undefined;
    const sighting = { local: name.local, element, parent: element ? undefined : parent };
    if (type.kind === "simple") return this.ofSimpleType(type, sighting);
    if (type === XS.anyType || type === XS.untyped) return { kind: "xml" };
    const [only] = type.members;
    if (type.members.length === 1 && only?.kind === "text") return this.ofSimpleType(only.type, sighting);

    const known = this.objects.get(element ?? type);
    if (known) return known;
    const shape: ObjectShape = {
      kind: "object",
      name: "",
      helpers: new Map(),
      description:
        element?.documentation ?? type.documentation ?? (element && this.servicesOf(element)[0]?.description),
      type,
      properties: [],
      fields: new Map(),
      filterFields: new Map(),
    };
    this.objects.set(element ?? type, shape);
    this.sightings.set(shape, sighting);
    return shape;
  }

  #ofEnumeration(type: SimpleType, sighting: Sighting): EnumShape {
    const known = this.#enums.get(type);
    if (known) return known;
    const namesByValue = enumValueNames((type.facets.enumeration ?? []).map(({ value }) => value));
    const shape: EnumShape = {
      kind: "enum",
      name: "",
      helpers: new Map(),
      description: type.documentation,
      type,
      namesByValue,
      valuesByName: new Map([...namesByValue].map(([value, name]) => [name, value])),
    };
    this.#enums.set(type, shape);
    this.sightings.set(shape, type.name ? { local: sighting.local } : sighting);
    return shape;
  }
}
