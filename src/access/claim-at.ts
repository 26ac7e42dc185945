/** The claim of that name, or else the one that the name leads to as a dotted path. */
export function claimAt(claims: unknown, name: string): unknown {
  const own = (holder: unknown, key: string): unknown =>
    typeof holder === "object" && holder !== null && Object.hasOwn(holder, key)
      ? (holder as Record<string, unknown>)[key]
      : undefined;
  return own(claims, name) ?? name.split(".").reduce(own, claims);
}
