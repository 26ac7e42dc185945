import { createHash } from "node:crypto";
import { append } from "../../common/append.js";
import { compareCodePoints } from "../compare.js";
import type { DocumentStore } from "./document-store.js";
import {
  redefinitionMessage,
  symbolKey,
  type Definition,
  type Document,
  type Reference,
  type SymbolSpace,
} from "./document.js";
import { at } from "./problems.js";

/**
 * The documents of one schema set, and the meaning that the set adds to them: it answers references that a
 * document cannot answer by itself, and it decides the members of substitution groups.
 */
export class Linkage {
  /** The roots first, then nearer documents before farther ones. */
  readonly documents = new Set<Document>();
  /** The first definition of each contested name, by `symbolKey`. The store finds all others. */
  private readonly winners = new Map<string, Definition>();
  private readonly substitutes = new Map<Definition, Definition[]>();
  /** For each document, the definitions elsewhere that this set ties to it. */
  private readonly ties = new Map<Document, Set<Definition>>();
  private readonly variants = new Map<Document, string[]>();

  constructor(
    roots: readonly Document[],
    readonly store: DocumentStore,
  ) {
    this.add(roots);
    for (const document of this.documents) {
      for (const reference of document.openReferences()) {
        if (!this.find(document, reference)) this.addFromDataspace(document, reference);
      }
    }
    for (const document of this.documents) this.settleContests(document);
    for (const document of this.documents) {
      for (const reference of document.openReferences()) {
        const definition = this.find(document, reference);
        if (definition) this.tie(document, definition);
      }
      this.joinSubstitutionGroups(document);
    }
    if (this.ties.size > 0) this.markVariants();
  }

  find(from: Document, reference: Reference): Definition | undefined {
    return from.find(reference) ?? this.lookUp(reference);
  }

  lookUp(reference: Reference): Definition | undefined {
    return (
      this.winners.get(symbolKey(reference)) ??
      this.store.definitionsOf(reference).find(({ document }) => this.documents.has(document))
    );
  }

  definitionsIn(space: SymbolSpace): Definition[] {
    return [...this.documents]
      .flatMap((document) => [...document.definitions.values()])
      .filter((definition) => definition.space === space && this.lookUp(definition) === definition);
  }

  /** The direct members of the element's substitution group. */
  substitutesOf(head: Definition): readonly Definition[] {
    return (this.substitutes.get(head) ?? []).toSorted((a, b) =>
      compareCodePoints(a.document.path, b.document.path),
    );
  }

  /** Equal in all sets in which the document means the same, so that they share its components. Mostly `""`. */
  variantOf(document: Document): string {
    return this.variants.get(document)?.sort().join("\n") ?? "";
  }

  private add(roots: readonly Document[]): void {
    const queue = roots.filter((root) => !this.documents.has(root));
    for (const root of queue) this.documents.add(root);
    for (const document of queue) {
      for (const dependency of document.dependencies) {
        if (this.documents.has(dependency)) continue;
        this.documents.add(dependency);
        queue.push(dependency);
      }
    }
  }

  private settleContests({ contested, problems }: Document): void {
    for (const definition of contested) {
      const first = this.winners.get(symbolKey(definition));
      if (!first) this.winners.set(symbolKey(definition), definition);
      else {
        const message = `${redefinitionMessage(definition, first)} Where both files are imported, that one is used.`;
        problems.warning(at(definition.node, "name"), message, "DUPLICATE_COMPONENT");
      }
    }
  }

  /** For a namespace that is imported with no usable location, and that the set's own files do not cover. */
  private addFromDataspace(from: Document, reference: Reference): void {
    if (!from.imports.some(({ namespace, document }) => !document && namespace === reference.name.uri))
      return;
    const [path, rival] = this.store.pathsDefining(reference);
    if (path === undefined) return;
    if (rival !== undefined) {
      const found = `Both ${path} and ${rival} define the ${reference.space} "${reference.name.local}"`;
      const message = `${found}; the first is used. Give the import a "schemaLocation".`;
      from.problems.warning(from.root, message, "DUPLICATE_COMPONENT");
    }
    this.add([this.store.load(path)]);
  }

  private joinSubstitutionGroups(document: Document): void {
    for (const { head: name, definition } of document.substitutes) {
      const head = this.find(document, { space: "element", name });
      if (!head) continue;
      append(this.substitutes, head, definition);
      if (head.document !== document) this.tie(head.document, definition);
    }
  }

  private tie(document: Document, definition: Definition): void {
    this.ties.set(document, (this.ties.get(document) ?? new Set()).add(definition));
  }

  /** A tie changes the meaning of its document, and of every document that uses that one. */
  private markVariants(): void {
    const users = new Map<Document, Document[]>();
    for (const document of this.documents) {
      for (const dependency of document.dependencies) append(users, dependency, document);
      for (const definition of this.ties.get(document) ?? []) append(users, definition.document, document);
    }
    for (const [tied, definitions] of this.ties) {
      const targets = [...definitions].map((target) => `${target.document.path} ${symbolKey(target)}`);
      const description = JSON.stringify([tied.path, tied.targetNamespace, targets.sort()]);
      const mark = createHash("sha256").update(description).digest("base64");
      const affected = new Set([tied]);
      for (const document of affected) {
        append(this.variants, document, mark);
        for (const user of users.get(document) ?? []) affected.add(user);
      }
    }
  }
}
