import { nameKey, type QName } from "../../xml/qname.js";
import type { MergedSchema } from "./merge-schemas.js";
import { childTags, namesIn, tag, type Tag } from "./tag.js";

/** An element or attribute of a complex type. */
export interface Declaration {
  readonly tag: Tag;
  readonly name: string;
  /** In a group that repeats, or in mixed content: JAXB keeps all of these in one list. */
  readonly pooled: boolean;
}

export function nameOf(declaration: Tag): string {
  const { name } = declaration.attributes;
  return typeof name === "string" ? name : (reference(declaration, "ref")?.local ?? "");
}

export function childNamed(parent: Tag | undefined, name: string): Tag | undefined {
  return parent && childTags(parent).find((child) => child.name === name);
}

export function reference({ name, attributes }: Tag, attribute: string): QName | undefined {
  return namesIn(tag(name, { value: attributes[attribute] }))[0];
}

export function repeats({ attributes: { maxOccurs = "1" } }: Tag): boolean {
  return maxOccurs === "unbounded" || Number(maxOccurs) > 1;
}

/** Follows the references between a WSDL's schemas. */
export class SchemaIndex {
  private readonly components = new Map<string, Tag>();
  private readonly heads: ReadonlySet<Tag | undefined>;

  constructor(schemas: readonly MergedSchema[]) {
    for (const { namespace, schema } of schemas) {
      for (const component of childTags(schema))
        this.components.set(
          component.name + nameKey({ uri: namespace, local: nameOf(component) }),
          component,
        );
    }
    this.heads = new Set(
      [...this.components.values()].map((component) =>
        this.find("xs:element", reference(component, "substitutionGroup")),
      ),
    );
  }

  hasSubstitutes(element: Tag): boolean {
    return this.heads.has(element);
  }

  find(kind: string, name: QName | undefined): Tag | undefined {
    return name && this.components.get(kind + nameKey(name));
  }

  /** The type's complex bases, the remotest first. */
  basesOf(type: Tag): Tag[] {
    const bases: Tag[] = [];
    for (let base = this.baseOf(type); base && !bases.includes(base); base = this.baseOf(base))
      bases.unshift(base);
    return bases;
  }

  private baseOf(type: Tag): Tag | undefined {
    const content = childNamed(type, "xs:complexContent") ?? childNamed(type, "xs:simpleContent");
    const derivation = childNamed(content, "xs:extension") ?? childNamed(content, "xs:restriction");
    return derivation && this.find("xs:complexType", reference(derivation, "base"));
  }

  /** What the type adds to its base, with its groups spelled out. */
  declarationsOf(type: Tag): Declaration[] {
    const visited = new Set<Tag>();
    const below = (parent: Tag | undefined, inPool: boolean): Declaration[] => {
      if (!parent || visited.has(parent)) return [];
      visited.add(parent);
      const pooled = inPool || repeats(parent) || parent.attributes.mixed === "true";
      if (parent.attributes.ref) return below(this.find(parent.name, reference(parent, "ref")), pooled);
      return childTags(parent).flatMap((child) => {
        if (child.name === "xs:attribute") return { tag: child, name: nameOf(child), pooled: false };
        if (child.name === "xs:element") return { tag: child, name: nameOf(child), pooled };
        return child.name === "xs:restriction" && this.baseOf(type) ? [] : below(child, pooled);
      });
    };
    return below(type, false);
  }
}
