import type { ElementNode } from "../xml/node.js";
import type { ElementDeclaration } from "../xsd/schema.js";
import { elementOf } from "./data-type.js";
import type { DataType } from "./model.js";
import { attribute, children } from "./pragma.js";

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
  const role = attribute(functionPragma, "roleName");
  if (role === undefined) return declared;
  const named = children(filePragma, "relationshipTarget").filter(
    (target) => attribute(target, "roleName") === role,
  );
  const leading = named.filter(
    (target) => elementOfService(attribute(target, "XDS") ?? "") === elementOf(declared),
  );
  const [many, otherwise] = new Set((leading.length > 0 ? leading : named).map(isToMany));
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

function isToMany(target: ElementNode): boolean {
  return !/^[01]$/.test(attribute(target, "maxOccurs")?.trim() ?? "1");
}
