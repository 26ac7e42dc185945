import { lstatSync } from "node:fs";
import { posix } from "node:path";
import { didYouMean } from "../../src/common/suggest.js";
import { Folder, isIgnored } from "../../src/dataspace/files/folder.js";
import { sameMembers, stepName } from "../../src/dataspace/look-up/member-path.js";
import type { Model } from "../../src/dataspace/model/model.js";
import type { Facts } from "../../src/plan/facts.js";
import { badInput } from "../../src/plan/filter/operands.js";
import { isNCName } from "../../src/xml/names.js";
import { fileStem, foldName } from "../import/names.js";
import { Workspace } from "../import/project/workspace.js";
import type { Scaffold } from "./apply-scaffold.js";
import { logicalServiceFiles } from "./logical-service-files.js";
import { findReadableEntity, servicePath, type Entity } from "./look-up.js";
import { allFields, chosenField, declaredField, type ServiceField } from "./service-fields.js";

export interface ServiceOptions {
  /** The service to read the records from. */
  readonly from?: string | undefined;
  readonly fields?: readonly string[] | undefined;
  readonly key?: readonly string[] | undefined;
}

/** A logical service with its schemas. */
export function newService(model: Model, facts: Facts, typedPath: string, options: ServiceOptions): Scaffold {
  const path = checkedPath(servicePath(typedPath));
  const source = options.from === undefined ? undefined : findReadableEntity(model, options.from);
  const { fields, leftOut } = fieldsOf(source, options.fields);
  const key = options.key ? namedKey(fields, options.key) : inheritedKey(facts, source, fields);
  const files = logicalServiceFiles({ path, source, fields, key });

  const workspace = new Workspace(model.directory);
  const folder = new Folder(model.directory);
  const present = folder.list();
  for (const [file, text] of files) {
    const namesake = present.find((other) => foldName(other) === foldName(file));
    if (namesake ?? lstatSync(folder.nativePath(file), { throwIfNoEntry: false }))
      throw badInput(`${namesake ?? file} exists already. Nothing was written.`);
    workspace.write(folder.nativePath(file), text);
  }
  const rival = [...model.services, ...model.catalogServices].find(({ functions, element }) =>
    [element?.name, ...functions.map(({ name }) => name)].some((name) => name?.uri === `ld:${path}`),
  );
  if (rival) throw badInput(`${rival.id} already uses the namespace ld:${path}. Nothing was written.`);
  const summary = [
    ...[...files.keys()].map((file) => `${file}: added`),
    ...(leftOut.length > 0 ? [`Left out what is nested or repeats: ${leftOut.join(", ")}.`] : []),
  ];
  return { workspace, summary };
}

function checkedPath(path: string): string {
  const isFolder = (step: string): boolean =>
    /^[\p{L}\p{N}_]([\p{L}\p{M}\p{N}_. -]*[\p{L}\p{M}\p{N}_])?$/u.test(step);
  const wrong = path
    .split("/")
    .slice(0, -1)
    .find((step) => !isFolder(step) || isIgnored(step));
  if (wrong !== undefined)
    throw badInput(
      `"${path}" must be a path within the dataspace, such as views/Customer: "${wrong}" cannot be a folder.`,
    );
  const name = path.endsWith("/") ? "" : posix.basename(path);
  if (!isNCName(name) || fileStem(name) !== name)
    throw badInput(`"${name}" cannot name a service. Use letters, digits and _, starting with a letter.`);
  return path;
}

function fieldsOf(
  source: Entity | undefined,
  specs: readonly string[] | undefined,
): ReturnType<typeof allFields> {
  if (!specs) {
    if (!source)
      throw badInput("Give --from with a service to read, or --fields such as Id:int,Name:string.");
    const all = allFields(source);
    if (all.fields.length > 0) return all;
    throw badInput(
      `${source.service.id} has no simple values at its top level. Give their paths with --fields.`,
    );
  }
  const fields = specs.map((spec) => (source ? chosenField(source, spec) : declaredField(spec)));
  const repeated = fields.find(({ name }, index) => fields.findIndex((other) => other.name === name) < index);
  if (repeated) throw badInput(`--fields: two fields are named ${repeated.name}.`);
  return { fields, leftOut: [] };
}

function namedKey(fields: readonly ServiceField[], names: readonly string[]): ServiceField[] {
  return [...new Set(names)].map((name) => {
    const field = fields.find((candidate) => candidate.name === name);
    if (field) return field;
    const hint = didYouMean(
      name,
      fields.map((candidate) => candidate.name),
    );
    throw badInput(`--key: the new service has no field "${name}".${hint}`);
  });
}

/** The source's key, or else the first field of a service that has no source. */
function inheritedKey(
  facts: Facts,
  source: Entity | undefined,
  fields: readonly ServiceField[],
): ServiceField[] {
  if (!source) return fields.slice(0, 1);
  const { id } = source.service;
  const key = facts.keyOf(source.service);
  if (!key) throw badInput(`${id} has no key. Name the fields that tell its records apart with --key.`);
  return key.fields.map((path) => {
    const field = fields.find((candidate) => sameMembers(candidate.path, path));
    if (field) return field;
    throw badInput(
      `The key of ${id} needs ${path.map(stepName).join("/")}. Add it to --fields, or give --key.`,
    );
  });
}
