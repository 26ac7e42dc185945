import { JavaScope, packageOf, substituteFor } from "./java-names.js";
import type { MergedSchema } from "./merge-schemas.js";
import { childNamed, nameOf, reference, repeats, SchemaIndex, type Declaration } from "./schema-index.js";
import { allTags, childTags, tag, type Tag } from "./tag.js";

const JAXB_NAMESPACE = "http://java.sun.com/xml/ns/jaxb";

/**
 * The schemas, with a JAXB customization wherever two XML names would become one Java name and so stop
 * `wsimport`. Nothing changes on the wire, and other tools ignore them. `serviceClasses` are those that the
 * WSDL itself adds to the package of `serviceNamespace`.
 */
export function withJaxbBindings(
  schemas: readonly MergedSchema[],
  serviceNamespace: string,
  serviceClasses: readonly string[],
): Tag[] {
  const binder = new Binder(new SchemaIndex(schemas));
  for (const name of serviceClasses) binder.packageFor(serviceNamespace).classes.add(name);
  for (const { namespace, schema } of schemas) binder.bindTypes(schema, binder.packageFor(namespace));
  for (const { namespace, schema } of schemas) binder.bindElements(schema, binder.packageFor(namespace));
  return schemas.map(({ schema }) => binder.customized(schema));
}

interface JavaPackage {
  readonly classes: JavaScope;
  /** `ObjectFactory` names a method for each class, and one for each wrapped element, by joining the names around it. */
  readonly classFactories: JavaScope;
  readonly elementFactories: JavaScope;
}

class Binder {
  private readonly packages = new Map<string, JavaPackage>();
  private readonly customizations = new Map<Tag, Map<string, string>>();
  private readonly bound = new Set<Tag>();

  constructor(private readonly index: SchemaIndex) {}

  packageFor(namespace: string): JavaPackage {
    const name = packageOf(namespace);
    const found = this.packages.get(name) ?? {
      classes: new JavaScope(["ObjectFactory"]),
      classFactories: new JavaScope(),
      elementFactories: new JavaScope(),
    };
    this.packages.set(name, found);
    return found;
  }

  bindTypes(schema: Tag, home: JavaPackage): void {
    for (const component of childTags(schema)) {
      const type = component.name === "xs:complexType" ? component : childNamed(component, "xs:complexType");
      if (type) {
        const substitute = this.bindClass(type, nameOf(component), [], home.classes, home);
        this.customize(this.isClass(component) ? component : type, "class", substitute);
      } else if (this.isEnum(component)) {
        this.customize(component, "typesafeEnumClass", home.classes.claim(nameOf(component)));
      }
    }
  }

  bindElements(schema: Tag, { elementFactories }: JavaPackage): void {
    for (const component of childTags(schema)) {
      if (component.name === "xs:element" && !this.isClass(component))
        this.customize(component, "factoryMethod", elementFactories.claim(nameOf(component)));
    }
  }

  /** Whether a global element and its anonymous type become one class. */
  private isClass(element: Tag): boolean {
    const { nillable, substitutionGroup } = element.attributes;
    const standsAlone = nillable !== "true" && !substitutionGroup && !this.index.hasSubstitutes(element);
    return standsAlone && childNamed(element, "xs:complexType") !== undefined;
  }

  private isEnum(component: Tag): boolean {
    const restriction = component.name === "xs:simpleType" && childNamed(component, "xs:restriction");
    if (!restriction) return false;
    const values = childTags(restriction).filter(({ name }) => name === "xs:enumeration");
    const constants = new JavaScope();
    const areConstants = values.every(
      ({ attributes: { value } }) =>
        typeof value === "string" && /^\p{L}/u.test(value) && !constants.claim(value),
    );
    const base = reference(restriction, "base");
    const isText = this.index.find("xs:simpleType", base) ?? /string|token|name/i.test(base?.local ?? "");
    return values.length > 0 && areConstants && Boolean(isText);
  }

  /** Gives the name that the class must have in place of the wanted one, if any. */
  private bindClass(
    type: Tag,
    wanted: string,
    outer: readonly string[],
    siblings: JavaScope,
    home: JavaPackage,
  ): string | undefined {
    if (this.bound.has(type)) return undefined;
    this.bound.add(type);
    const declarations = this.index.declarationsOf(type);
    const wrapped = declarations.filter(mayBeWrapped);
    const joined = (...names: string[]): string => [...outer, ...names].join("");
    const substitute = substituteFor(
      wanted,
      (name) =>
        !siblings.has(name) &&
        !home.classFactories.has(joined(name)) &&
        !wrapped.some((child) => home.elementFactories.has(joined(name, child.name))),
    );
    const name = substitute ?? wanted;
    siblings.add(name);
    home.classFactories.add(joined(name));

    const seen = new Set<string>();
    for (const child of wrapped) {
      if (!seen.has(child.name))
        this.customize(child.tag, "factoryMethod", home.elementFactories.claim(joined(name, child.name)));
      seen.add(child.name);
    }
    this.bindProperties(type);
    const inner = new JavaScope([...outer, name]);
    for (const child of declarations) {
      const anonymous = childNamed(child.tag, "xs:complexType");
      if (anonymous)
        this.customize(
          anonymous,
          "class",
          this.bindClass(anonymous, child.name, [...outer, name], inner, home),
        );
    }
    return substitute;
  }

  private bindProperties(type: Tag): void {
    const lineage = [...this.index.basesOf(type), type];
    const properties = new JavaScope(lineage.flatMap(implicitProperties));
    const elements = new Set<string>();
    for (const { tag: declaration, name, pooled } of lineage.flatMap((each) =>
      this.index.declarationsOf(each),
    )) {
      // JAXB copes with an element that is named twice.
      const isElement = declaration.name === "xs:element";
      if (pooled || (isElement && elements.has(name))) continue;
      if (isElement) elements.add(name);
      const current = this.customizations.get(declaration)?.get("property") ?? name;
      this.customize(declaration, "property", properties.claim(current));
    }
  }

  private customize(target: Tag, kind: string, name: string | undefined): void {
    if (name !== undefined)
      this.customizations.set(target, new Map(this.customizations.get(target)).set(kind, name));
  }

  customized(schema: Tag): Tag {
    if (!allTags(schema).some((each) => this.customizations.has(each))) return schema;
    const attributes = { ...schema.attributes, "xmlns:jaxb": JAXB_NAMESPACE, "jaxb:version": "2.0" };
    return { ...this.annotated(schema), attributes };
  }

  private annotated(target: Tag): Tag {
    if (typeof target.children === "string") return target;
    const children = target.children.map((child) => this.annotated(child));
    const own = [...(this.customizations.get(target) ?? [])].map(([kind, name]) =>
      tag(`jaxb:${kind}`, { name }),
    );
    if (own.length === 0) return { ...target, children };
    const existing = children[0]?.name === "xs:annotation" ? children.splice(0, 1).flatMap(childTags) : [];
    return {
      ...target,
      children: [tag("xs:annotation", {}, ...existing, tag("xs:appinfo", {}, ...own)), ...children],
    };
  }
}

/** Whether JAXB may need a `JAXBElement` for a local element, to tell absent from nil or one name from another. */
function mayBeWrapped({ tag: declaration, pooled }: Declaration): boolean {
  const { ref, nillable, minOccurs } = declaration.attributes;
  if (declaration.name !== "xs:element" || ref) return false;
  return pooled || (nillable === "true" && minOccurs === "0" && !repeats(declaration));
}

function implicitProperties(type: Tag): string[] {
  if (childNamed(type, "xs:simpleContent")) return ["value"];
  return type.attributes.mixed === "true" ? ["content"] : [];
}
