import type { Report } from "../common/diagnostic.js";
import { required } from "../common/errors.js";
import type { ElementNode } from "../xml/node.js";
import type { QName } from "../xml/qname.js";
import { builtinType } from "./builtin-types.js";
import { attributeDeclaration, attributeGroup } from "./load/attributes.js";
import { typeDefinition } from "./load/complex-types.js";
import { DocumentStore } from "./load/document-store.js";
import type { Document, SymbolSpace } from "./load/document.js";
import { elementDeclaration } from "./load/elements.js";
import { Linkage } from "./load/linkage.js";
import { modelGroup } from "./load/particles.js";
import { Unit, type Compilation } from "./load/unit.js";
import type { SchemaFiles, SchemaSet } from "./schema.js";

export type { SchemaFiles };

/** The built-in types alone. */
export const EMPTY_SCHEMAS: SchemaSet = {
  element: () => undefined,
  attribute: () => undefined,
  type: builtinType,
  elements: () => [],
  documents: () => [],
};

type Compiler<T> = (unit: Unit, node: ElementNode) => T;

const COMPILERS: Readonly<Record<SymbolSpace, Compiler<unknown>>> = {
  type: typeDefinition,
  element: elementDeclaration,
  attribute: attributeDeclaration,
  group: modelGroup,
  attributeGroup,
};

/**
 * Loads the schemas of one dataspace. Each file is read once, and every set that has it shares its components.
 * Problems are reported once, when their file is first used, and never thrown.
 */
export class SchemaLoader {
  private readonly store: DocumentStore;
  private readonly units = new Map<Document, Map<string, Unit>>();
  private readonly sets = new Map<string, SchemaSet>();

  constructor(files: SchemaFiles, report: Report) {
    this.store = new DocumentStore(files, report);
  }

  /** The components of these files, and of all that they include and import. */
  schemaSet(paths: readonly string[]): SchemaSet {
    const key = JSON.stringify(paths);
    let set = this.sets.get(key);
    if (!set) {
      const roots = paths.map((path) => this.store.load(path));
      this.sets.set(key, (set = schemaSetOf(this.compile(new Linkage(roots, this.store)))));
    }
    return set;
  }

  /** Compiles the documents that no earlier set has compiled with the same meaning. */
  private compile(linkage: Linkage): Compilation {
    const existing = (document: Document): Unit | undefined =>
      this.units.get(document)?.get(linkage.variantOf(document));
    const unitOf = (document: Document): Unit => required(existing(document), `the schema ${document.path}`);
    const compilation: Compilation = { linkage, unitOf, pending: [], underway: [] };
    const fresh: Unit[] = [];
    for (const document of linkage.documents) {
      if (existing(document)) continue;
      const unit = new Unit(document, compilation);
      const variants = this.units.get(document) ?? new Map<string, Unit>();
      this.units.set(document, variants.set(linkage.variantOf(document), unit));
      fresh.push(unit);
    }
    for (const unit of fresh) {
      for (const { space, node } of unit.document.definitions.values()) COMPILERS[space](unit, node);
    }
    for (const complete of compilation.pending) complete();
    compilation.pending.length = 0;
    return compilation;
  }
}

function schemaSetOf({ linkage, unitOf }: Compilation): SchemaSet {
  function component<T>(space: SymbolSpace, name: QName, compiler: Compiler<T>): T | undefined {
    const definition = linkage.lookUp({ space, name });
    return definition && compiler(unitOf(definition.document), definition.node);
  }
  return {
    element: (name) => component("element", name, elementDeclaration),
    attribute: (name) => component("attribute", name, attributeDeclaration),
    type: (name) => builtinType(name) ?? component("type", name, typeDefinition),
    elements: () =>
      linkage
        .definitionsIn("element")
        .flatMap(({ name }) => component("element", name, elementDeclaration) ?? []),
    documents: () => [...linkage.documents],
  };
}
