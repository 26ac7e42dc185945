interface UriParts {
  readonly scheme: string | undefined;
  readonly authority: string | undefined;
  readonly path: string;
  readonly query: string | undefined;
  readonly fragment: string | undefined;
}

/** RFC 3986, appendix B. Each part keeps its delimiter. */
const PARTS = /^([^:/?#]+:)?(\/\/[^/?#]*)?([^?#]*)(\?[^#]*)?(#.*)?$/s;

function split(uri: string): UriParts {
  const [, scheme, authority, path = "", query, fragment] = PARTS.exec(uri) ?? [];
  return { scheme, authority, path, query, fragment };
}

/** Characters that only need escaping, such as spaces, are allowed. */
export function isUriReference(uri: string): boolean {
  const { scheme, fragment = "" } = split(uri);
  if (uri.startsWith(":") || /%(?![0-9a-f]{2})/i.test(uri) || fragment.includes("#", 1)) return false;
  return scheme === undefined || /^[a-z][a-z0-9+.-]*:$/i.test(scheme);
}

export function isAbsoluteUri(uri: string): boolean {
  return split(uri).scheme !== undefined;
}

/** Whether relative references can be resolved against it. */
export function isBaseUri(uri: string): boolean {
  const { scheme, authority, path, fragment } = split(uri);
  return (
    isUriReference(uri) &&
    scheme !== undefined &&
    fragment === undefined &&
    (authority !== undefined || path.startsWith("/"))
  );
}

function withoutDotSegments(path: string): string {
  const segments = path.split("/");
  const root = path.startsWith("/") ? 1 : 0;
  const kept: string[] = [];
  for (const [index, segment] of segments.entries()) {
    if (segment === ".." && kept.length > root) kept.pop();
    if (segment !== "." && segment !== "..") kept.push(segment);
    else if (index === segments.length - 1) kept.push("");
  }
  return kept.join("/");
}

function mergePaths(base: UriParts, path: string): string {
  if (path.startsWith("/")) return path;
  if (base.authority !== undefined && base.path === "") return `/${path}`;
  return base.path.slice(0, base.path.lastIndexOf("/") + 1) + path;
}

/** RFC 3986, section 5.2. The `URL` class will not do: it escapes and normalizes what must stay as written. */
export function resolveUri(reference: string, baseUri: string): string {
  const { scheme, authority, path, query, fragment } = split(reference);
  if (scheme !== undefined) return reference;
  const base = split(baseUri);
  let rest = [base.authority, base.path, query ?? base.query];
  if (authority !== undefined) rest = [authority, withoutDotSegments(path), query];
  else if (path !== "") rest = [base.authority, withoutDotSegments(mergePaths(base, path)), query];
  return [base.scheme, ...rest, fragment].join("");
}
