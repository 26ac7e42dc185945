import { XS_NAMESPACE } from "../../xsd/schema.js";
import { allTags, childTags, namesIn, tag, type Tag } from "./tag.js";

/** Global components of one namespace, from a file or generated. */
export interface SchemaPart {
  /** For messages. */
  readonly origin: string;
  readonly namespace: string;
  /** The default form of local declarations. */
  readonly qualified: { readonly element: boolean; readonly attribute: boolean };
  readonly components: readonly Tag[];
}

export interface MergedSchema {
  readonly namespace: string;
  readonly schema: Tag;
}

/**
 * One schema per namespace, since some clients read only the first, each importing exactly the namespaces that
 * it uses, and none before a schema that it imports unless they form a cycle. Of two components with one
 * name the first is kept, and `conflict` hears of it if they differ.
 */
export function mergeSchemas(
  parts: readonly SchemaPart[],
  conflict: (message: string) => void,
): MergedSchema[] {
  const byNamespace = new Map<string, SchemaPart[]>();
  for (const part of parts)
    byNamespace.set(part.namespace, [...(byNamespace.get(part.namespace) ?? []), part]);

  const visited = new Set<string>();
  const merged: MergedSchema[] = [];
  const visit = (namespace: string): void => {
    const [first, ...others] = byNamespace.get(namespace) ?? [];
    if (!first || visited.has(namespace)) return;
    visited.add(namespace);
    const components = mergeComponents(first, others, conflict);
    const used = new Set(
      components
        .flatMap(allTags)
        .flatMap(namesIn)
        .map(({ uri }) => uri),
    );
    const imported = [...used].filter((uri) => uri !== namespace && uri !== XS_NAMESPACE);
    imported.forEach(visit);
    const attributes = {
      targetNamespace: namespace || undefined,
      elementFormDefault: first.qualified.element ? "qualified" : undefined,
      attributeFormDefault: first.qualified.attribute ? "qualified" : undefined,
    };
    const imports = imported.map((uri) => tag("xs:import", { namespace: uri || undefined }));
    merged.push({
      namespace,
      schema: { name: "xs:schema", attributes, children: [...imports, ...components] },
    });
  };
  for (const namespace of byNamespace.keys()) visit(namespace);
  return merged;
}

function mergeComponents(
  first: SchemaPart,
  others: readonly SchemaPart[],
  conflict: (message: string) => void,
): Tag[] {
  const kept = new Map<string, { component: Tag; origin: string }>();
  for (const part of [first, ...others]) {
    for (const written of part.components) {
      const component = {
        ...written,
        children: childTags(written).map((child) => withOwnForm(child, part, first)),
      };
      const kind = component.name.endsWith("Type") ? "type" : component.name.replace("xs:", "");
      const key = `${kind} "${component.attributes.name as string}"`;
      const earlier = kept.get(key);
      if (!earlier) kept.set(key, { component, origin: part.origin });
      else if (JSON.stringify(earlier.component) !== JSON.stringify(component)) {
        conflict(
          `The ${key} in "${part.namespace}" is defined differently by ${earlier.origin} and ${part.origin}. A WSDL can hold only one, and has the first.`,
        );
      }
    }
  }
  return [...kept.values()].map(({ component }) => component);
}

/** Spells out a local declaration's form where its file's default is not the merged schema's. */
function withOwnForm(local: Tag, part: SchemaPart, host: SchemaPart): Tag {
  if (typeof local.children === "string") return local;
  const children = local.children.map((child) => withOwnForm(child, part, host));
  const kind =
    local.name === "xs:element" ? "element" : local.name === "xs:attribute" ? "attribute" : undefined;
  const differs =
    kind && local.attributes.name !== undefined && part.qualified[kind] !== host.qualified[kind];
  const form =
    local.attributes.form ?? (differs ? (part.qualified[kind] ? "qualified" : "unqualified") : undefined);
  return { ...local, attributes: { ...local.attributes, form }, children };
}
