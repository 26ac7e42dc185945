import {
  appendAttribute,
  appendChild,
  createAttribute,
  createElement,
  type ElementNode,
} from "../xml/node.js";
import { attributeValue, copyNode, detachedNamespaces, resolveQName } from "../xml/tree.js";
import { builtinType, derivesFrom } from "./builtin-types.js";
import { attributeMember, elementMember } from "./members.js";
import { XSI_NAMESPACE, type ElementDeclaration, type SchemaSet, type SchemaType } from "./schema.js";
import { schemaTypeOf } from "./typed-value.js";

/**
 * A copy of the element whose nodes have the types that the declaration gives their names; what it does not
 * name stays as it is. Never fails and checks no value. An element that has the type already is returned itself.
 */
export function annotate(
  element: ElementNode,
  declaration: ElementDeclaration,
  schemas?: SchemaSet,
): ElementNode {
  const type = actualType(element, declaration.type, schemas);
  if (element.type === type) return element;
  const copy = typedCopy(element, type, schemas);
  copy.namespaces = detachedNamespaces(element);
  return copy;
}

/** The type that the element's `xsi:type` names, if it has one and the type is known. */
export function namedInstanceType(
  element: ElementNode,
  schemas: SchemaSet | undefined,
): SchemaType | undefined {
  const text = attributeValue(element, "type", XSI_NAMESPACE);
  const name = text === undefined ? undefined : resolveQName(element, text);
  return name && (schemas ? schemas.type(name) : builtinType(name));
}

function actualType(element: ElementNode, declared: SchemaType, schemas: SchemaSet | undefined): SchemaType {
  if (element.attributes.length === 0) return declared;
  // Where this set does not know the name, the element may have come typed from one that does.
  const known =
    attributeValue(element, "type", XSI_NAMESPACE) === undefined ? undefined : schemaTypeOf(element);
  const named = namedInstanceType(element, schemas) ?? known;
  return named && derivesFrom(named, declared) ? named : declared;
}

function typedCopy(element: ElementNode, type: SchemaType, schemas: SchemaSet | undefined): ElementNode {
  const copy = createElement(element.name, type);
  copy.namespaces = element.namespaces;
  for (const { name, value } of element.attributes) {
    appendAttribute(copy, createAttribute(name, value, attributeMember(type, name)?.type));
  }
  for (const child of element.children) {
    if (child.kind !== "element") {
      appendChild(copy, { ...child });
      continue;
    }
    const declaration = elementMember(type, child.name)?.element;
    if (declaration) {
      appendChild(copy, typedCopy(child, actualType(child, declaration.type, schemas), schemas));
    } else {
      appendChild(copy, copyNode(child));
    }
  }
  return copy;
}
