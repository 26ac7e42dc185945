import type { ElementNode } from "../../xml/node.js";
import type { ElementDeclaration } from "../../xsd/schema.js";
import { attribute, children } from "../files/pragma.js";
import type { Role } from "../model/data-service.js";
import { elementOf, type DataType } from "../model/data-type.js";
import type { Neighbours } from "./neighbours.js";

export function roleOf(
  declared: DataType,
  functionPragma: ElementNode | undefined,
  filePragma: ElementNode | undefined,
  neighbours: Neighbours,
): Role | undefined {
  const name = attribute(functionPragma, "roleName");
  if (name === undefined) return undefined;
  const [target] = targetsOf(declared, functionPragma, filePragma, neighbours.elementAt);
  const location = attribute(target, "XDS");
  return { name, target: location && neighbours.idAt(location), opposite: attribute(target, "opposite") };
}

/**
 * Generated navigation functions return `*` in both directions, so the `relationshipTarget` of the same
 * role says how many there are. Without one, the signature holds.
 */
export function navigationType(
  declared: DataType,
  functionPragma: ElementNode | undefined,
  filePragma: ElementNode | undefined,
  elementOfService: (location: string) => ElementDeclaration | undefined,
): DataType {
  const [many, otherwise] = new Set(
    targetsOf(declared, functionPragma, filePragma, elementOfService).map(isToMany),
  );
  return many === undefined || otherwise !== undefined ? declared : { ...declared, many };
}

/** Whether the function's `relationshipTarget` promises a result. */
export function isMandatory(
  functionPragma: ElementNode | undefined,
  filePragma: ElementNode | undefined,
): boolean {
  const role = attribute(functionPragma, "roleName");
  return children(filePragma, "relationshipTarget").some(
    (target) => attribute(target, "roleName") === role && attribute(target, "minOccurs")?.trim() !== "0",
  );
}

/** The `relationshipTarget`s of the function's role, narrowed to those that lead to its return type if any does. */
function targetsOf(
  declared: DataType,
  functionPragma: ElementNode | undefined,
  filePragma: ElementNode | undefined,
  elementOfService: (location: string) => ElementDeclaration | undefined,
): ElementNode[] {
  const role = attribute(functionPragma, "roleName");
  if (role === undefined) return [];
  const named = children(filePragma, "relationshipTarget").filter(
    (target) => attribute(target, "roleName") === role,
  );
  const leading = named.filter(
    (target) => elementOfService(attribute(target, "XDS") ?? "") === elementOf(declared),
  );
  return leading.length > 0 ? leading : named;
}

function isToMany(target: ElementNode): boolean {
  return !/^[01]$/.test(attribute(target, "maxOccurs")?.trim() ?? "1");
}
