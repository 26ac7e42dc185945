import { posix } from "node:path";
import { append } from "../../common/append.js";
import type { Report } from "../../common/diagnostic.js";
import { DataspaceError } from "../../common/errors.js";
import { locate } from "../../common/location.js";
import { didYouMean } from "../../common/suggest.js";
import { describeNamespace, XML_NAMESPACE } from "../../xml/names.js";
import { createElement, type ElementNode } from "../../xml/node.js";
import { nameKey } from "../../xml/qname.js";
import { parseXml } from "../../xml/parse.js";
import { childElements } from "../../xml/tree.js";
import { XS_NAMESPACE, type SchemaFiles } from "../schema.js";
import { Document, symbolKey, type Definition, type Reference } from "./document.js";
import { checkGrammar } from "./grammar.js";
import { at, Problems } from "./problems.js";
import { partsOf, token } from "./syntax.js";

interface ParsedFile {
  readonly path: string;
  readonly namespace: string;
  /** Empty if the file has a `fault`. */
  readonly root: ElementNode;
  readonly problems: Problems;
  /** Kept until the file is used: one that is only searched for a namespace reports nothing. */
  readonly fault?: DataspaceError;
}

const SCHEMA = { uri: XS_NAMESPACE, local: "schema" };

/** Parses each schema file once, and follows its includes and imports. */
export class DocumentStore {
  private readonly parsed = new Map<string, ParsedFile>();
  private readonly documents = new Map<string, Document>();
  private readonly definitions = new Map<string, Definition[]>();
  private readonly unlinked: Document[] = [];
  private schemaPaths: readonly string[] | undefined;
  private filesByNamespace: Map<string, ParsedFile[]> | undefined;

  constructor(
    private readonly files: SchemaFiles,
    private readonly report: Report,
  ) {}

  load(path: string): Document {
    const document = this.documentOf(this.parse(path));
    // A work list, so that neither cycles nor long chains of imports matter.
    for (let next = this.unlinked.pop(); next; next = this.unlinked.pop()) this.link(next);
    return document;
  }

  /** The definitions of the name in all documents loaded so far. */
  definitionsOf(reference: Reference): readonly Definition[] {
    return this.definitions.get(symbolKey(reference)) ?? [];
  }

  /** The paths of all files in the dataspace that define the name. */
  pathsDefining({ space, name }: Reference): string[] {
    const defines = (node: ElementNode): boolean =>
      token(node, "name") === name.local &&
      node.name.local.replace(/^(simple|complex)Type$/, "type") === space;
    return this.filesOf(name.uri)
      .filter((file) => partsOf(file.root).some(defines))
      .map((file) => file.path);
  }

  private parse(path: string): ParsedFile {
    let file = this.parsed.get(path);
    if (!file) this.parsed.set(path, (file = this.read(path)));
    return file;
  }

  private read(path: string): ParsedFile {
    try {
      const source = this.files.read(path);
      const [root = createElement(SCHEMA)] = childElements(parseXml(source));
      if (nameKey(root.name) !== nameKey(SCHEMA)) {
        const found = `"${root.name.local}" in ${describeNamespace(root.name.uri)}`;
        const message = `The root of a schema is "schema" in ${describeNamespace(XS_NAMESPACE)}, not ${found}.`;
        throw new DataspaceError("INVALID_SCHEMA", message, { location: locate(source, root.offset ?? 0) });
      }
      const namespace = token(root, "targetNamespace") ?? "";
      return { path, namespace, root, problems: new Problems(source, this.report) };
    } catch (fault) {
      if (!(fault instanceof DataspaceError)) throw fault;
      const problems = new Problems({ path, text: "" }, this.report);
      return { path, namespace: "", root: createElement(SCHEMA), problems, fault };
    }
  }

  private documentOf(file: ParsedFile, namespace = file.namespace): Document {
    const key = nameKey({ uri: namespace, local: file.path });
    let document = this.documents.get(key);
    if (document) return document;

    const { path, root, problems, fault } = file;
    if (fault) {
      const location = fault.location ?? problems.locate(root);
      problems.add({ severity: "error", code: fault.code, message: fault.message, ...location });
    }
    checkGrammar(root, problems);
    document = new Document(path, namespace, root, problems);
    this.documents.set(key, document);
    this.unlinked.push(document);
    for (const definition of document.definitions.values()) this.register(definition);
    return document;
  }

  private register(definition: Definition): void {
    const [rival] = this.definitionsOf(definition);
    if (rival) for (const claim of [rival, definition]) claim.document.contested.add(claim);
    append(this.definitions, symbolKey(definition), definition);
  }

  private link(document: Document): void {
    for (const node of partsOf(document.root)) {
      const kind = node.name.local;
      if (kind === "import") this.linkImport(document, node);
      else if (kind === "include" || kind === "redefine") this.linkInclude(document, node);
    }
  }

  private linkInclude(document: Document, node: ElementNode): void {
    const { problems, targetNamespace } = document;
    if (node.name.local === "redefine" && partsOf(node).length > 0) {
      const advice = "Include the file and derive types with new names, or change the file itself.";
      problems.error(node, `Redefining components is not supported. ${advice}`, "UNSUPPORTED_SCHEMA");
    }
    const file = this.locatedFile(document, node);
    if (!file || file.fault) document.lostNamespaces.add(targetNamespace);
    if (!file) {
      problems.error(at(node, "schemaLocation"), this.notFound(node), "SCHEMA_NOT_FOUND");
      return;
    }
    if (file.namespace !== "" && file.namespace !== targetNamespace) {
      const found = `${file.path} has ${describeNamespace(file.namespace)}`;
      problems.error(node, `${found}, which is not this schema's. Import it instead of including it.`);
    }
    const included = this.documentOf(file, file.namespace || targetNamespace);
    document.includes.push(included);
    document.dependencies.add(included);
  }

  private linkImport(document: Document, node: ElementNode): void {
    const namespace = token(node, "namespace") ?? "";
    const file = this.locatedFile(document, node) ?? this.fileByNamespace(document, node, namespace);
    if (file?.fault) document.lostNamespaces.add(namespace);
    else if (file && file.namespace !== namespace) {
      const message = `The import names ${describeNamespace(namespace)}, but ${file.path} has ${describeNamespace(file.namespace)}.`;
      document.problems.error(at(node, "namespace"), message);
      document.lostNamespaces.add(namespace);
    }
    const imported = file && this.documentOf(file);
    document.imports.push({ namespace, document: imported });
    if (imported) document.dependencies.add(imported);
  }

  private locatedFile(document: Document, node: ElementNode): ParsedFile | undefined {
    const location = token(node, "schemaLocation");
    const path = location ? this.files.resolve(location, document.path) : undefined;
    return path === undefined ? undefined : this.parse(path);
  }

  /** A location is only a hint. Where several files have the namespace, each schema set chooses for itself. */
  private fileByNamespace(document: Document, node: ElementNode, namespace: string): ParsedFile | undefined {
    if (namespace === XML_NAMESPACE || namespace === XS_NAMESPACE) return undefined;
    const candidates = this.filesOf(namespace).filter((file) => file.path !== document.path);
    const location = token(node, "schemaLocation");
    if (location) {
      const place = at(node, "schemaLocation");
      if (candidates.length > 0) {
        const message = `There is no schema at "${location}", so its namespace is looked for in the dataspace.`;
        document.problems.warning(place, message, "SCHEMA_NOT_FOUND");
      } else if (isUrl(location)) {
        document.problems.warning(place, this.notFound(node), "SCHEMA_NOT_FOUND");
      } else {
        document.problems.error(place, this.notFound(node), "SCHEMA_NOT_FOUND");
        document.lostNamespaces.add(namespace);
      }
    }
    return candidates.length === 1 ? candidates[0] : undefined;
  }

  private notFound(node: ElementNode): string {
    const location = token(node, "schemaLocation");
    if (!location) return 'A "schemaLocation" is needed here.';
    if (isUrl(location)) return `"${location}" is not fetched. Put a copy of the schema in the dataspace.`;
    const wanted = posix.basename(location.replace(/^ld:|\\/g, "/"));
    const namesake = this.paths().find((path) => posix.basename(path) === wanted);
    const names = this.paths().map((path) => posix.basename(path));
    const hint = namesake ? ` Did you mean "ld:${namesake}"?` : didYouMean(wanted, names);
    return `There is no schema at "${location}".${hint}`;
  }

  private paths(): readonly string[] {
    return (this.schemaPaths ??= this.files.list().filter((path) => /\.xsd$/i.test(path)));
  }

  private filesOf(namespace: string): readonly ParsedFile[] {
    if (!this.filesByNamespace) {
      this.filesByNamespace = new Map();
      for (const file of this.paths().map((path) => this.parse(path))) {
        if (!file.fault) append(this.filesByNamespace, file.namespace, file);
      }
    }
    return this.filesByNamespace.get(namespace) ?? [];
  }
}

function isUrl(location: string): boolean {
  return /^(https?|ftp):/i.test(location);
}
