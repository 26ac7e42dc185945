import { DataspaceError } from "../../src/common/errors.js";
import { didYouMean } from "../../src/common/suggest.js";
import { resolveMemberPath } from "../../src/dataspace/member-path.js";
import type { DataFunction, DataService, Model } from "../../src/dataspace/model.js";
import { badInput } from "../../src/plan/filter/operands.js";
import { wholeRead } from "../../src/plan/whole-read.js";
import { memberType, simpleTypeOf } from "../../src/xsd/members.js";
import type { ElementDeclaration, Member, SimpleType } from "../../src/xsd/schema.js";

/** A service whose records can all be read. */
export interface Entity {
  readonly service: DataService;
  readonly element: ElementDeclaration;
  readonly read: DataFunction;
}

/** A single simple value in a record. */
export interface Value {
  readonly path: readonly Member[];
  readonly type: SimpleType;
}

/** A service's path as people type it, without `ld:` and `.ds`. */
export function servicePath(typed: string): string {
  return typed
    .normalize("NFC")
    .replaceAll("\\", "/")
    .replace(/^(ld:|\.\/)/, "")
    .replace(/\.ds$/i, "");
}

export function findEntity(model: Model, typed: string): Entity {
  const isMeant = ({ id }: DataService): boolean => servicePath(id) === servicePath(typed);
  const broken = model.skipped.find(({ service }) => isMeant(service));
  if (broken)
    throw new DataspaceError("INVALID_DATASPACE", `${broken.service.id} cannot be used: ${broken.reason}`);
  const service = model.services.find(isMeant);
  if (!service) {
    const paths = model.services.map(({ id }) => servicePath(id));
    const hint = didYouMean(servicePath(typed), paths) || " The path is relative to the dataspace.";
    throw badInput(`There is no service ${typed}.${hint}`);
  }
  const { element } = service;
  const read = wholeRead(service);
  if (!element || !read || read.visibility === "private")
    throw badInput(`${service.id} has no public or protected read function without parameters.`);
  return { service, element, read };
}

export function findValue({ service, element }: Entity, typed: string): Value {
  const found = resolveMemberPath(element, typed);
  if ("problem" in found) throw badInput(`${service.id}: ${found.problem}`);
  const value = valueAt(found.members);
  if (!value) throw badInput(`${service.id}: "${typed}" is not a single simple value.`);
  return value;
}

export function valueAt(path: readonly Member[]): Value | undefined {
  const last = path.at(-1);
  const declared = last && "name" in last ? memberType(last) : undefined;
  const type = declared && simpleTypeOf(declared);
  return type && !path.some(({ many }) => many) ? { path, type } : undefined;
}
