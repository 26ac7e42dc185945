import type { ObjectShape, Property, Shape } from "../../../src/graphql/schema/api.js";
import { nameKey } from "../../../src/xml/qname.js";
import { occurrencesIn } from "../../../src/xsd/occurrences.js";
import { XS_NAMESPACE } from "../../../src/xsd/schema.js";
import { element } from "../../import/markup.js";
import { restriction, type FieldType } from "../../import/schema-text.js";
import { leafRestriction } from "./leaf-restriction.js";

const NAMESPACE = "urn:dataspace:json";
const TEXT: FieldType = { base: "string", facets: [] };

/** The properties that hold a record's own data, without its navigations. */
export function dataProperties({ properties }: ObjectShape): Property[] {
  return properties.filter(({ origin }) => origin.kind === "member");
}

/**
 * One schema document in the only form that xsd2jsonschema reads without loss: every type is global and has a
 * prefix, and holds one flat sequence of elements. They stand for GraphQL's fields, so attributes, inheritance,
 * groups and namespaces are already resolved.
 */
export class NormalisedXsd {
  private readonly complexTypes = new Map<ObjectShape, string>();
  /** Names by restriction, since thousands of fields share a few. */
  private readonly simpleTypes = new Map<string, string>();

  /** Adds the type, or that of a list type's items, with all that it needs. Gives its name. */
  add(shape: Shape): string {
    if (shape.kind === "tokens" || shape.kind === "array") return this.add(shape.item);
    if (shape.kind === "object") return nameIn(this.complexTypes, shape, "record");
    return nameIn(
      this.simpleTypes,
      restriction(shape.kind === "xml" || shape.kind === "json" ? TEXT : leafRestriction(shape)),
      "value",
    );
  }

  print(): string {
    const records: string[] = [];
    // Iteration also visits the types that writing one adds.
    for (const [shape, name] of this.complexTypes)
      records.push(element("xs:complexType", { name }, [element("xs:sequence", {}, this.fields(shape))]));
    const values = [...this.simpleTypes].map(([content, name]) =>
      element("xs:simpleType", { name }, [content]),
    );
    const namespaces = { "xmlns:xs": XS_NAMESPACE, "xmlns:t": NAMESPACE, targetNamespace: NAMESPACE };
    return element("xs:schema", namespaces, [...values, ...records]);
  }

  private fields(shape: ObjectShape): string[] {
    const occurrences = occurrencesIn(shape.type.content);
    return dataProperties(shape).map(({ name, shape: type, many, nullable, origin }) => {
      const member = origin.kind === "member" ? origin.member : undefined;
      const most = member?.kind === "element" ? occurrences.get(nameKey(member.name))?.max : undefined;
      const maxOccurs = most !== undefined && most > 1 && most < Infinity ? most : "unbounded";
      return element("xs:element", {
        name,
        type: `t:${this.add(type)}`,
        // A client can filter any list down to nothing, and must stop selecting a recursive field somewhere.
        minOccurs: many || nullable ? 0 : undefined,
        maxOccurs: many ? maxOccurs : undefined,
      });
    });
  }
}

function nameIn<Key>(names: Map<Key, string>, key: Key, stem: string): string {
  const name = names.get(key) ?? `${stem}${names.size}`;
  names.set(key, name);
  return name;
}
