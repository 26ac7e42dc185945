import { posix } from "node:path";
import { append } from "../../common/append.js";
import type { Diagnostic, Report } from "../../common/diagnostic.js";
import { closest } from "../../common/suggest.js";
import { describeNamespace } from "../../xml/names.js";
import { parseXml } from "../../xml/parse.js";
import { attributeValue, childElements } from "../../xml/tree.js";
import type { LinkedModule } from "../../xquery/library.js";
import type { Module, SchemaImport } from "../../xquery/syntax/ast.js";
import { EMPTY_SCHEMAS, SchemaLoader } from "../../xsd/loader.js";
import { XS_NAMESPACE } from "../../xsd/schema.js";
import { CATALOG_NAMESPACE, CATALOG_SCHEMA_PATH } from "../catalog/catalog-schema.js";
import type { Folder } from "../files/folder.js";
import { isNamedLikeCopy } from "../files/leftovers.js";
import { Problems, reportFailure } from "../files/service-file.js";

const NO_SCHEMA = "XQST0059";

/** Links the `import schema` declarations of services and ad hoc queries to the dataspace's schema files. */
export class SchemaImports {
  private readonly loader: SchemaLoader;
  private readonly paths: readonly string[];
  /** The loader reports a file's problems once, and every module that needs the file has to hear of them. */
  private readonly diagnosticsByFile = new Map<string, Diagnostic[]>();
  private pathsByNamespace: Map<string, string[]> | undefined;

  constructor(
    private readonly folder: Folder,
    allPaths: readonly string[],
  ) {
    const schemas = new Set(allPaths.filter((path) => /\.xsd$/i.test(path)));
    this.paths = [...schemas].filter((path) => !isNamedLikeCopy(path, schemas));
    const keep: Report = (diagnostic) => append(this.diagnosticsByFile, diagnostic.file, diagnostic);
    this.loader = new SchemaLoader(
      {
        resolve: (location, from) => folder.resolve(location, from),
        read: (path) => folder.read(path, keep),
        list: () => this.paths,
      },
      keep,
    );
  }

  link(syntax: Module, report: Report): { module: LinkedModule; lacksSchemas: boolean } {
    let lacksSchemas = false;
    const problems = new Problems(syntax.source, (diagnostic) => {
      lacksSchemas ||= diagnostic.severity === "error";
      report(diagnostic);
    });
    const wanted = syntax.schemaImports.flatMap((declaration) =>
      this.filesOf(declaration, syntax.source.path, problems).map((path) => ({ declaration, path })),
    );
    const roots = [...new Set(wanted.map(({ path }) => path))];
    const schemas = roots.length > 0 ? this.loader.schemaSet(roots) : EMPTY_SCHEMAS;
    const documents = schemas.documents();
    for (const { path } of documents) this.diagnosticsByFile.get(path)?.forEach(problems.report);

    for (const { declaration, path } of wanted) {
      const actual = documents.find((document) => document.path === path)?.targetNamespace ?? "";
      const isBroken = this.diagnosticsByFile.get(path)?.some(({ severity }) => severity === "error");
      if (actual === declaration.namespace || isBroken) continue;
      const message = `The import names ${describeNamespace(declaration.namespace)}, but ${path} has ${describeNamespace(actual)}.`;
      problems.error(NO_SCHEMA, declaration.start, message);
    }
    return { module: { syntax, schemas }, lacksSchemas };
  }

  private filesOf(
    { namespace, locations, start }: SchemaImport,
    from: string,
    problems: Problems,
  ): readonly string[] {
    if (locations.length === 0) {
      if (namespace === XS_NAMESPACE) return [];
      const paths = this.pathsIn(namespace);
      if (paths.length === 0) {
        problems.error(NO_SCHEMA, start, `No schema in the dataspace has ${describeNamespace(namespace)}.`);
      }
      return paths;
    }
    return locations.flatMap((location) => {
      const path = this.folder.resolve(location, from);
      if (path !== undefined) return path;
      const candidates = this.pathsIn(namespace);
      const likely = likelyFile(location, candidates) ?? candidates[0] ?? likelyFile(location, this.paths);
      const hint = likely === undefined ? "" : ` Did you mean "ld:${likely}"?`;
      problems.error(NO_SCHEMA, start, `There is no schema at "${location}".${hint}`);
      return [];
    });
  }

  private pathsIn(namespace: string): readonly string[] {
    if (!this.pathsByNamespace) {
      this.pathsByNamespace = new Map();
      // A file's problems matter only once something imports it.
      const ignore: Report = () => undefined;
      for (const path of this.paths) {
        const source = this.folder.peek(path);
        const document = source && reportFailure(path, ignore, () => parseXml(source));
        const root = document && childElements(document)[0];
        if (root) append(this.pathsByNamespace, attributeValue(root, "targetNamespace")?.trim() ?? "", path);
      }
    }
    return (
      this.pathsByNamespace.get(namespace) ?? (namespace === CATALOG_NAMESPACE ? [CATALOG_SCHEMA_PATH] : [])
    );
  }
}

function likelyFile(location: string, paths: readonly string[]): string | undefined {
  const names = paths.map((path) => posix.basename(path));
  const name = closest(location.replace(/.*[:/\\]/s, ""), names);
  return name === undefined ? undefined : paths[names.indexOf(name)];
}
