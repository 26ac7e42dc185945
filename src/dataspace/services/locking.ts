import type { ElementNode } from "../../xml/node.js";
import { membersOf } from "../../xsd/members.js";
import type { ElementDeclaration, Member, SchemaType } from "../../xsd/schema.js";
import type { ServiceConfig } from "../config/config.js";
import { attribute, child, children } from "../files/pragma.js";
import type { Problems } from "../files/service-file.js";
import { pathSteps, stepName } from "../look-up/member-path.js";
import type { Locking } from "../model/data-service.js";

export function declaredLocking(
  element: ElementDeclaration,
  pragma: ElementNode | undefined,
  problems: Problems,
): Locking | undefined {
  const setting = child(pragma, "optimisticLockingFields");
  const fields = children(setting, "field").flatMap(
    (field) => attribute(field, "name") ?? attribute(field, "xpath") ?? [],
  );
  const stated =
    fields.length > 0 ? fields : (["projected", "updated"] as const).find((policy) => child(setting, policy));
  return (
    stated &&
    resolveLocking(element, stated, (message) =>
      problems.warn("BAD_PRAGMA", setting?.offset, `${message} All fields are compared instead.`),
    )
  );
}

/** `refuse` hears of a field that the element lacks, and the strictest policy then applies. */
export function resolveLocking(
  element: ElementDeclaration,
  stated: NonNullable<ServiceConfig["locking"]>,
  refuse: (message: string) => void,
): Locking {
  if (typeof stated === "string") return { policy: stated };

  const paths = stated.flatMap((text) => {
    const steps = pathSteps(text);
    const path =
      follow(element.type, steps) ??
      (steps[0] === element.name.local ? follow(element.type, steps.slice(1)) : undefined);
    if (!path) refuse(`${element.name.local} has no field "${text}" to lock on.`);
    return path ? [path] : [];
  });
  return paths.length === stated.length ? { policy: "selected", paths } : { policy: "projected" };
}

/** Unlike a key, a locking field may be inside a list. */
function follow(type: SchemaType, [step, ...rest]: readonly string[]): Member[] | undefined {
  if (step === undefined) return [];
  const member = membersOf(type).find((candidate) => stepName(candidate) === step);
  const below =
    member &&
    (member.kind === "element" ? follow(member.element.type, rest) : rest.length === 0 ? [] : undefined);
  return member && below && [member, ...below];
}
