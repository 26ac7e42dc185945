/**
 * The claim of that name, or else the one that the name leads to as a dotted path. A dot that belongs to a name in
 * the path has a backslash before it: `resource_access.shop\.example.roles`.
 */
export function claimAt(claims: unknown, name: string): unknown {
  return own(claims, name) ?? name.split(".").reduce(own, claims) ?? escapedSteps(name).reduce(own, claims);
}

function escapedSteps(path: string): string[] {
  return path.split(/(?<!\\)\./).map((step) => step.replaceAll("\\.", "."));
}

function own(holder: unknown, key: string): unknown {
  return typeof holder === "object" && holder !== null && Object.hasOwn(holder, key)
    ? (holder as Record<string, unknown>)[key]
    : undefined;
}
