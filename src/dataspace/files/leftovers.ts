import type { Report } from "../../common/diagnostic.js";
import { nameKey } from "../../xml/qname.js";
import { percentDecoded } from "./folder.js";
import { SERVICE_EXTENSION, type ServiceFile } from "./service-file.js";

const OUTPUT_FOLDER = /^(?:.*?\/)??(?:build|bin|target|dist|out|output|classes|backups?|bak|tmp)\/(.+)/i;
const COPY_PREFIX = /(?<=^|\/)Copy (?:\(\d+\) )?of /gi;
const COPY_SUFFIX = /(?: (?:- )?copy(?: \(?\d+\)?)?| \(\d+\)|[._-](?:bak|backup|orig|old))(?=\/|\.\w+$)/gi;

/** The paths that this one would be a copy of, going by what build tools and file managers name theirs. */
function possibleOriginals(path: string): string[] {
  const steps = OUTPUT_FOLDER.exec(path)?.[1]?.split("/") ?? [];
  const renamed = path.replace(COPY_PREFIX, "").replace(COPY_SUFFIX, "");
  return [...steps.map((_, index) => steps.slice(index).join("/")), ...(renamed === path ? [] : [renamed])];
}

export function isNamedLikeCopy(path: string, paths: ReadonlySet<string>): boolean {
  return possibleOriginals(path).some((original) => paths.has(original));
}

function namespaceKey(namespace: string): string {
  return percentDecoded(namespace).normalize("NFC").replace(/^lib:/, "ld:").toLowerCase();
}

function namespacesOf({ syntax }: ServiceFile): Set<string> {
  return new Set([...syntax.functions, ...syntax.unparsed].map(({ name }) => namespaceKey(name.uri)));
}

/**
 * Drops copies of services. A name alone decides nothing, since a folder of real services may be called
 * `build`: a file that declares functions in its own namespace always stays.
 */
export function withoutLeftovers(files: readonly ServiceFile[], report: Report): ServiceFile[] {
  const byPath = new Map(files.map((file) => [file.path, file]));
  const owners = new Map(files.map((file) => [namespaceKey(file.namespace), file]));
  return files.filter((file) => {
    const namespaces = namespacesOf(file);
    if (namespaces.has(namespaceKey(file.namespace))) return true;
    const paths = possibleOriginals(file.path);
    const isCopyOf = (other: ServiceFile | undefined): boolean =>
      !!other && (namespaces.size === 0 || [...namespacesOf(other)].some((uri) => namespaces.has(uri)));
    if (paths.some((path) => isCopyOf(byPath.get(path)))) return false;

    const owner = [...namespaces].map((namespace) => owners.get(namespace)).find(Boolean);
    const original =
      owner && repeatsMostOf(file, owner)
        ? owner.path
        : paths.find((path) => namespaces.has(namespaceKey(`ld:${path.replace(SERVICE_EXTENSION, "")}`)));
    if (original === undefined) return true;
    const message = `This file is left out as a copy, since its functions are in the namespace of ${original}.`;
    report({ severity: "warning", code: "IGNORED_COPY", file: file.path, line: 1, column: 1, message });
    return false;
  });
}

function repeatsMostOf(copy: ServiceFile, original: ServiceFile): boolean {
  const signatures = ({ syntax }: ServiceFile): string[] =>
    syntax.functions.map(({ name, parameters }) => `${nameKey(name)}#${parameters.length}`);
  const known = new Set(signatures(original));
  const own = signatures(copy);
  return own.filter((signature) => known.has(signature)).length > own.length / 2;
}
