import { attributeValue, childElements } from "../../xml/tree.js";
import { XS } from "../../xsd/builtin-types.js";
import type { SchemaSet, SchemaType } from "../../xsd/schema.js";

/** Numbers every type of some schemas, the same way in each process that has loaded the same files. */
export class TypeTable {
  private readonly types: readonly SchemaType[];
  private readonly numbers: ReadonlyMap<object, number>;

  constructor(schemas: readonly SchemaSet[]) {
    const found = new Set<SchemaType>([...Object.values(XS), ...schemas.flatMap(globalTypes)]);
    for (const type of found) for (const part of partsOf(type)) if (part) found.add(part);
    this.types = [...found];
    this.numbers = new Map(this.types.map((type, index) => [type, index]));
  }

  numberOf(type: object): number | undefined {
    return this.numbers.get(type);
  }

  at(number: number): SchemaType | undefined {
    return this.types[number];
  }
}

function globalTypes(schemas: SchemaSet): SchemaType[] {
  const names = schemas
    .documents()
    .flatMap(({ root, targetNamespace: uri }) =>
      childElements(root).map((component) => ({ uri, local: attributeValue(component, "name") ?? "" })),
    );
  return [
    ...schemas.elements().map(({ type }) => type),
    ...names.flatMap((name) => schemas.type(name) ?? []),
    ...names.flatMap((name) => schemas.attribute(name)?.type ?? []),
  ];
}

function partsOf(type: SchemaType): (SchemaType | undefined)[] {
  if (type.kind === "simple") return [type.base, type.itemType, ...(type.memberTypes ?? [])];
  const held = type.members.map((member) => {
    if (member.kind === "wildcard") return undefined;
    return member.kind === "element" ? member.element.type : member.type;
  });
  return [type.base, ...held];
}
