import { declared, element } from "./markup.js";

/** The parts of a navigation function, each as XQuery text. They call the given record `$from`, and a related one `$to`. */
interface NavigationFunction {
  readonly name: string;
  readonly role: string;
  readonly visibility: string;
  /** The names of the two records' elements. */
  readonly from: string;
  readonly to: string;
  readonly many: boolean;
  /** Clauses that come before the read, such as `for $id in fn:data($from/ID)`. */
  readonly guards?: readonly string[];
  /** The call that gives the records to choose from. */
  readonly read: string;
  readonly conditions: readonly string[];
}

export function navigationText(parts: NavigationFunction): string {
  const { name, role, visibility, from, to, many, guards = [], read, conditions } = parts;
  return declared(
    { kind: "navigate", visibility, roleName: role },
    `declare function ${name}($from as element(${from})) as element(${to})${many ? "*" : "?"} {`,
    ...guards.map((guard) => `  ${guard}`),
    `  for $to in ${read}`,
    ...(conditions.length > 0 ? [`  where ${conditions.join(" and ")}`] : []),
    "  return $to",
    "};",
  );
}

interface Role {
  readonly role: string;
  readonly roleNumber: 1 | 2;
  readonly oppositeRole: string | undefined;
  readonly optional: boolean;
  readonly many: boolean;
}

/** What a service's pragma says of a navigation to the service `targetId`. */
export function relationshipTarget(
  targetId: string,
  { role, roleNumber, oppositeRole, optional, many }: Role,
): string {
  return element("relationshipTarget", {
    roleName: role,
    roleNumber,
    XDS: targetId,
    opposite: oppositeRole,
    minOccurs: optional ? 0 : undefined,
    maxOccurs: many ? "unbounded" : undefined,
  });
}
