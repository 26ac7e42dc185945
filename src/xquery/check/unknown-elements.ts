import type { Diagnostic } from "../../common/diagnostic.js";
import { formatLocation, locate } from "../../common/location.js";
import { limitedHints } from "../../common/suggest.js";
import { displayName, sameName } from "../../xml/qname.js";
import type { ElementDeclaration } from "../../xsd/schema.js";
import type { Library, LinkedModule } from "../library.js";
import { UNBOUND_NAMESPACE } from "../namespaces.js";
import { mayStandFor, placedElements, strangers } from "./outline/against-schema.js";
import type { NodeOutline, Outline, Site } from "./outline/outline.js";
import { Outliner } from "./outline/outliner.js";
import type { Place } from "./outline/place.js";
import { suggestMember, suggestName } from "./suggest-name.js";

/**
 * Warns of each element and attribute that the modules' functions build where the schema has none. GraphQL and generated
 * SOAP clients pass over such a node without a word.
 */
export function checkConstructors(modules: readonly LinkedModule[], library: Library): Diagnostic[] {
  const found = new Map<string, Diagnostic>();
  const hint = limitedHints();
  const warn = (node: NodeOutline, { module, start }: Site, problem: string, suggest: () => string): void => {
    const location = locate(module.syntax.source, start);
    const key = `${formatLocation(location)} ${displayName(node.name)}`;
    if (found.has(key) || node.name.uri === UNBOUND_NAMESPACE) return;
    found.set(key, {
      severity: "warning",
      code: "NOT_IN_SCHEMA",
      ...location,
      message: problem + hint(suggest),
    });
  };

  const onTyped = (value: Outline, declaration: ElementDeclaration, { module: { schemas } }: Place): void => {
    for (const node of value.nodes) {
      const { name, site } = node;
      if (!site || sameName(name, declaration.name) || mayStandFor(node, declaration, schemas)) continue;
      const problem = `"${displayName(name)}" is built where the element "${declaration.name.local}" is required.`;
      warn(node, site, problem, () => suggestName(site, name, [declaration.name]));
    }
    for (const placed of placedElements(value, declaration)) {
      for (const node of strangers(placed, schemas)) {
        const site = node.site ?? placed.site;
        if (!site) continue;
        const problem = `The schema has no ${node.kind} "${displayName(node.name)}" in ${placed.path}, so clients will not find it.`;
        warn(node, site, problem, () => suggestMember(site, placed.type, node.kind, node.name));
      }
    }
  };
  const outliner = new Outliner(library, { onTyped });
  for (const module of modules)
    for (const declaration of module.syntax.functions) outliner.result({ declaration, module });
  return [...found.values()];
}
