import { DataspaceError } from "../../src/common/errors.js";
import { didYouMean } from "../../src/common/suggest.js";
import { resolveMemberPath } from "../../src/dataspace/look-up/member-path.js";
import type { DataFunction, DataService } from "../../src/dataspace/model/data-service.js";
import type { Model } from "../../src/dataspace/model/model.js";
import { badInput, isNumericType, isTextual } from "../../src/plan/filter/operands.js";
import { wholeRead } from "../../src/plan/whole-read.js";
import { memberType, simpleTypeOf } from "../../src/xsd/members.js";
import type { ElementDeclaration, Member, SimpleType } from "../../src/xsd/schema.js";

/** A service that has records. */
export interface Entity {
  readonly service: DataService;
  readonly element: ElementDeclaration;
}

/** A service whose records can all be read. */
export interface ReadableEntity extends Entity {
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

export function findService(services: readonly DataService[], typed: string): DataService {
  const service = services.find(({ id }) => servicePath(id) === servicePath(typed));
  if (service) return service;
  const paths = services.map(({ id }) => servicePath(id));
  const hint = didYouMean(servicePath(typed), paths) || " The path is relative to the dataspace.";
  throw badInput(`There is no service ${typed}.${hint}`);
}

/** By `NAME` or `NAME#ARITY`. `what` says in messages what the candidates are. */
export function findFunctionIn(
  { id }: DataService,
  candidates: readonly DataFunction[],
  typed: string,
  what: string,
): DataFunction {
  const [, local = "", arity] = /^(?:[^:]*:)?(.*?)(?:\(\)|#(\d+))?$/s.exec(typed.trim()) ?? [];
  const named = candidates.filter(({ name }) => name.local === local);
  const [found, other] = named.filter(
    ({ parameters }) => arity === undefined || parameters.length === Number(arity),
  );
  if (found && !other) return found;
  const overloads = named.map(({ parameters }) => `${local}#${parameters.length}`).join(" or ");
  if (found) throw badInput(`${id} has several functions named ${local}. Say ${overloads}.`);
  const names = candidates.map(({ name }) => name.local);
  throw badInput(
    `${id} has no ${what} ${typed}.${overloads ? ` Did you mean ${overloads}?` : didYouMean(local, names)}`,
  );
}

export function findEntity(model: Model, typed: string): Entity {
  const broken = model.skipped.find(({ service }) => servicePath(service.id) === servicePath(typed));
  if (broken)
    throw new DataspaceError("INVALID_DATASPACE", `${broken.service.id} cannot be used: ${broken.reason}`);
  const service = findService(model.services, typed);
  if (!service.element) throw lacksRead(service);
  return { service, element: service.element };
}

/** The function that other services can read all the records with. */
export function sharedRead({ service }: Entity): DataFunction | undefined {
  const read = wholeRead(service);
  return read?.visibility === "private" ? undefined : read;
}

export function findReadableEntity(model: Model, typed: string): ReadableEntity {
  const entity = findEntity(model, typed);
  const read = sharedRead(entity);
  if (!read) throw lacksRead(entity.service);
  return { ...entity, read };
}

export function lacksRead({ id }: DataService, advice = ""): DataspaceError {
  return badInput(`${id} has no public or protected read function without parameters.${advice}`);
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

/** Whether a record can lack the value. */
export function isOptional(path: readonly Member[]): boolean {
  return path.some((member) => member.optional || (member.kind === "element" && member.element.nillable));
}

export function isComparable(a: SimpleType, b: SimpleType): boolean {
  if (a.itemType ?? b.itemType) return false;
  return a.primitive === b.primitive || [isNumericType, isTextual].some((isKind) => isKind(a) && isKind(b));
}
