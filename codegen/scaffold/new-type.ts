import { existsSync } from "node:fs";
import { posix } from "node:path";
import { DataspaceError } from "../../src/common/errors.js";
import type { SourceFile } from "../../src/common/location.js";
import { Folder, isIgnored, percentDecoded } from "../../src/dataspace/files/folder.js";
import { reportFailure } from "../../src/dataspace/files/service-file.js";
import { FunctionLibrary } from "../../src/dataspace/look-up/function-library.js";
import type { DataFunction, DataService } from "../../src/dataspace/model/data-service.js";
import type { Model } from "../../src/dataspace/model/model.js";
import { badInput } from "../../src/plan/filter/operands.js";
import { parseXml } from "../../src/xml/parse.js";
import type { QName } from "../../src/xml/qname.js";
import { attributeValue, childElements } from "../../src/xml/tree.js";
import { fileStem, foldName } from "../import/names.js";
import { Workspace } from "../import/project/workspace.js";
import type { Scaffold } from "./apply-scaffold.js";
import { editService } from "./edit-bytes.js";
import { findFunctionIn, findService } from "./look-up.js";
import { inferResult } from "./type/infer.js";
import { cannotInfer, schemaFiles, type Built } from "./type/schema-files.js";
import { countOf, type Shape } from "./type/shape.js";
import { typeEdits } from "./type/type-edits.js";

export interface TypeOptions {
  /** Replaces a schema that exists. */
  readonly force?: boolean | undefined;
}

/** The schema of what a written function returns. Its service may be one that does not load for want of it. */
export function newType(
  model: Model,
  typedService: string,
  typedFunction: string,
  { force }: TypeOptions,
): Scaffold {
  const services = [...model.services, ...model.skipped.map(({ service }) => service)];
  const service = findService(services, typedService);
  const { source } = service.module.syntax;
  const unreadable = model.diagnostics.find(
    ({ file, severity, code }) =>
      file === source.path && severity === "error" && /^(XPST0003|XPST0081|BAD_ENCODING)$/.test(code),
  );
  if (unreadable) throw new DataspaceError(unreadable.code, unreadable.message, { location: unreadable });
  const target = findFunctionIn(service, service.functions, typedFunction, "function");
  if (!target.declaration.body)
    throw badInput(`${target.name.local}() is external, so it has no body to take a type from.`);

  const result = inferResult(target, new FunctionLibrary([...services, ...model.catalogServices]));
  const root = rootOf(result, target);
  const folder = new Folder(model.directory);
  const { path, isImported } = placeFor(root.name, service, folder);
  const { files, notes } = schemaFiles(root, { path, schemas: service.module.schemas });

  const workspace = new Workspace(model.directory);
  const present = folder.list();
  const summary = [...files].map(([file, text]) => {
    const namesake = present.find((other) => foldName(other) === foldName(file)) ?? file;
    const nativePath = folder.nativePath(namesake);
    const exists = existsSync(nativePath);
    const old = exists ? folder.peek(namesake) : undefined;
    if (old?.text === text) return `${namesake}: unchanged`;
    const kept = new Set(componentsOf({ path: file, text }));
    const lost = old ? componentsOf(old).filter((component) => !kept.has(component)) : [];
    if (lost.length > 0)
      throw badInput(
        `${namesake} also declares ${lost.join(", ")}, which would be lost. Move that, or import the new schema from another file. Nothing was written.`,
      );
    if (exists && !force)
      throw badInput(`${namesake} exists already. Pass --force to replace it. Nothing was written.`);
    workspace.writeBytes(nativePath, text, Buffer.from(text));
    return `${namesake}: ${exists ? "replaced" : "added"}`;
  });
  const edits = typeEdits(target, root.name, countOf(result), isImported ? undefined : path);
  if (edits.length > 0) {
    editService(workspace, folder, source, edits);
    summary.push(`${source.path}: ${target.name.local}() returns ${root.name.local}`);
  }
  return { workspace, summary: [...summary, ...notes], mends: { id: service.id, files: [...files.keys()] } };
}

function rootOf(result: Shape, { name, location }: DataFunction): Built {
  const refuse = (problem: string): DataspaceError =>
    new DataspaceError("BAD_USER_INPUT", `${name.local}() ${problem}`, { location });
  const items = result.map(({ item }) => item);
  for (const item of items)
    if (item.kind === "unknown") throw cannotInfer(item, `what ${name.local}() returns`);
  const [item, other] = items;
  if (item && other) {
    const names = items.map((each) => ("name" in each ? each.name.local : "simple values"));
    throw refuse(
      `returns ${names.join(" and ")}, and a type is of one element. Put one element around them.`,
    );
  }
  if (item?.kind === "built") return item;
  if (item?.kind === "declared")
    throw refuse(
      `constructs no element of its own. It returns ${item.name.local}, which ${item.declaration.location?.file} declares.`,
    );
  throw refuse("constructs no element, so it needs no schema.");
}

/** The file that declares the element, else the one that the service imports in vain, else a new one. */
function placeFor(
  { uri, local }: QName,
  { module }: DataService,
  folder: Folder,
): { path: string; isImported: boolean } {
  const declaring = module.schemas.element({ uri, local })?.location?.file;
  if (declaring !== undefined) return { path: declaring, isImported: true };
  const { source, schemaImports } = module.syntax;
  const imports = schemaImports.filter(({ namespace }) => namespace === uri);
  const locations = imports.flatMap((each) => each.locations);
  const isNamesake = (location: string): boolean =>
    foldName(location.replace(/.*[:/\\]/s, "")) === foldName(`${local}.xsd`);
  const missing = locations.filter(
    (location) => folder.resolve(location, source.path) === undefined && !/_KEY\.xsd$/i.test(location),
  );
  const wanted = locations.find(isNamesake) ?? (missing.length === 1 ? missing[0] : undefined);
  if (wanted === undefined) {
    const path = posix.join(posix.dirname(source.path), "schemas", `${fileStem(local)}.xsd`);
    // An import without a location takes every schema of its namespace.
    return { path, isImported: imports.some((each) => each.locations.length === 0) };
  }
  const written = percentDecoded(wanted.trim()).replaceAll("\\", "/").normalize("NFC");
  const rooted = /^(?:ld:|lib:|\/)\/*(.*)/is.exec(written)?.[1];
  const path =
    folder.resolve(wanted, source.path) ??
    posix.normalize(rooted ?? posix.join(posix.dirname(source.path), written));
  if (!/\.xsd$/i.test(path) || path.includes(":") || path.split("/").some(isIgnored))
    throw badInput(
      `${source.path} imports "${wanted}", which is no .xsd file within the dataspace. Nothing was written.`,
    );
  return { path, isImported: true };
}

/** Such as `the element Order in "urn:shop"`. */
function componentsOf(source: SourceFile): string[] {
  const document = reportFailure(
    source.path,
    () => undefined,
    () => parseXml(source),
  );
  return (document ? childElements(document) : []).flatMap((schema) =>
    childElements(schema).flatMap((child) => {
      const name = attributeValue(child, "name");
      return name === undefined
        ? []
        : `the ${child.name.local} ${name} in "${attributeValue(schema, "targetNamespace") ?? ""}"`;
    }),
  );
}
