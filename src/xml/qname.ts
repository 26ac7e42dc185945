/** Identity is `uri` and `local`; `prefix` is only a hint for writing. No namespace is `""`. */
export interface QName {
  readonly uri: string;
  readonly local: string;
  readonly prefix?: string;
}

export function sameName(a: QName, b: QName): boolean {
  return a.local === b.local && a.uri === b.uri;
}

/** The name as a map key, in Clark notation. */
export function nameKey(name: QName): string {
  return name.uri === "" ? name.local : `{${name.uri}}${name.local}`;
}

/** The name as it was written. */
export function displayName(name: QName): string {
  return name.prefix ? `${name.prefix}:${name.local}` : name.local;
}
