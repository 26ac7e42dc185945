import type { ElementNode } from "../../xml/node.js";
import { nameKey, type QName } from "../../xml/qname.js";
import { resolveQName } from "../../xml/tree.js";
import { XS_NAMESPACE, type SchemaDocument } from "../schema.js";
import { at, type Problems } from "./problems.js";
import { partsOf, token, tokens } from "./syntax.js";

/** Names are unique within each of these. */
export type SymbolSpace = "type" | "element" | "attribute" | "group" | "attributeGroup";

export interface Reference {
  readonly space: SymbolSpace;
  readonly name: QName;
}

/** A top-level component, not yet compiled. */
export interface Definition extends Reference {
  readonly document: Document;
  readonly node: ElementNode;
}

export function symbolKey({ space, name }: Reference): string {
  return `${space} ${nameKey(name)}`;
}

function spaceOf({ name: { local } }: ElementNode): SymbolSpace | undefined {
  if (local === "simpleType" || local === "complexType") return "type";
  return (["element", "attribute", "group", "attributeGroup"] as const).find((space) => space === local);
}

export function redefinitionMessage({ space, name }: Reference, first: Definition): string {
  const { file, line } = first.document.problems.locate(first.node);
  return `The ${space} "${name.local}" is already defined at ${file}:${line}.`;
}

/** One schema file in one target namespace: what it defines, and which definitions it can see by itself. */
export class Document implements SchemaDocument {
  readonly includes: Document[] = [];
  readonly imports: { namespace: string; document: Document | undefined }[] = [];
  readonly dependencies = new Set<Document>();
  /** By `symbolKey`. */
  readonly definitions = new Map<string, Definition>();
  /** Those of its definitions whose name another loaded document defines too. */
  readonly contested = new Set<Definition>();
  /** Its elements that belong to a substitution group. */
  readonly substitutes: { readonly head: QName; readonly definition: Definition }[] = [];
  /** Namespaces that it wants from a file that was reported as missing or unreadable. */
  readonly lostNamespaces = new Set<string>();
  readonly chameleon: boolean;
  private readonly found = new Map<string, Definition | undefined>();
  private unresolved: Reference[] | undefined;

  constructor(
    readonly path: string,
    readonly targetNamespace: string,
    readonly root: ElementNode,
    readonly problems: Problems,
  ) {
    this.chameleon = targetNamespace !== (token(root, "targetNamespace") ?? "");
    for (const node of partsOf(root)) this.define(node);
  }

  /** `undefined` if the text is no QName, or has an undeclared prefix. */
  nameIn(node: ElementNode, text: string): QName | undefined {
    const name = resolveQName(node, text);
    return this.chameleon && name?.uri === "" ? { ...name, uri: this.targetNamespace } : name;
  }

  /** The nearest definition in this document, or in those that it includes and imports. */
  find(reference: Reference): Definition | undefined {
    const key = symbolKey(reference);
    const own = this.definitions.get(key);
    if (own) return own;
    if (!this.found.has(key)) this.found.set(key, this.searchDependencies(key));
    return this.found.get(key);
  }

  /** The references that `find` cannot answer. Each schema set has to answer them from its other files. */
  openReferences(): readonly Reference[] {
    return (this.unresolved ??= this.referencesIn(this.root).filter((reference) => !this.find(reference)));
  }

  private define(node: ElementNode): void {
    const space = spaceOf(node);
    const local = token(node, "name");
    if (!space || local === undefined) return;
    const definition = { space, name: { uri: this.targetNamespace, local }, document: this, node };
    const first = this.definitions.get(symbolKey(definition));
    if (first) {
      this.problems.error(at(node, "name"), redefinitionMessage(definition, first), "DUPLICATE_COMPONENT");
      return;
    }
    this.definitions.set(symbolKey(definition), definition);
    const head = this.nameIn(node, token(node, "substitutionGroup") ?? "");
    if (head && space === "element") this.substitutes.push({ head, definition });
  }

  private searchDependencies(key: string): Definition | undefined {
    const visited = new Set<Document>([this]);
    for (const document of visited) {
      for (const dependency of document.dependencies) {
        const definition = dependency.definitions.get(key);
        if (definition) return definition;
      }
      for (const dependency of document.dependencies) visited.add(dependency);
    }
    return undefined;
  }

  private referencesIn(node: ElementNode, references: Reference[] = []): Reference[] {
    for (const { name: attribute } of node.attributes) {
      const space = referredSpace(node, attribute.local);
      if (!space) continue;
      for (const text of tokens(node, attribute.local)) {
        const name = this.nameIn(node, text);
        if (name && name.uri !== XS_NAMESPACE) references.push({ space, name });
      }
    }
    for (const part of partsOf(node)) this.referencesIn(part, references);
    return references;
  }
}

function referredSpace(node: ElementNode, attribute: string): SymbolSpace | undefined {
  if (attribute === "ref") return spaceOf(node);
  if (attribute === "substitutionGroup") return "element";
  return ["type", "base", "itemType", "memberTypes"].includes(attribute) ? "type" : undefined;
}
