import type { ServiceSummary } from "../protocol.js";

export interface TreeRow {
  /** A service's id, or a folder's path. */
  readonly id: string;
  readonly label: string;
  readonly depth: number;
  readonly service?: ServiceSummary;
  /** The function or field for which a search found the service. */
  readonly hint?: string | undefined;
}

/** Every word must be somewhere in the service's path, description, functions or fields. */
function search(services: readonly ServiceSummary[], query: string): Map<ServiceSummary, string | undefined> {
  const words = query.toLowerCase().split(/\s+/);
  const found = new Map<ServiceSummary, string | undefined>();
  for (const service of services) {
    const others = [
      ...service.functions.map((name) => `${name}()`),
      ...service.fields,
      service.description ?? "",
    ];
    const hints = words
      .filter((word) => !service.id.toLowerCase().includes(word))
      .map((word) => others.find((text) => text.toLowerCase().includes(word)));
    if (!hints.includes(undefined)) found.set(service, hints[0]);
  }
  return found;
}

/** The rows that show. A folder that holds only another is one row with it. */
export function treeRows(
  services: readonly ServiceSummary[],
  query: string,
  isOpen: (folder: string) => boolean,
): TreeRow[] {
  const found = search(services, query);
  const rowsIn = (members: readonly ServiceSummary[], skipped: number, depth: number): TreeRow[] => {
    const stepOf = ({ folder }: ServiceSummary, at: number): string => folder.split("/")[at] ?? "";
    const steps = [...new Set(members.map((service) => stepOf(service, skipped)))].filter(Boolean);
    const folders = steps
      .sort((a, b) => a.localeCompare(b, "en", { numeric: true }))
      .flatMap((step) => {
        const inside = members.filter((service) => stepOf(service, skipped) === step);
        const path = inside[0]?.folder.split("/") ?? [];
        let end = skipped + 1;
        while (end < path.length && inside.every((service) => stepOf(service, end) === path[end])) end++;
        const id = path.slice(0, end).join("/");
        const row = { id, label: path.slice(skipped, end).join("/"), depth };
        return isOpen(id) ? [row, ...rowsIn(inside, end, depth + 1)] : [row];
      });
    const own = members.filter((service) => stepOf(service, skipped) === "");
    return [
      ...folders,
      ...own.map((service) => ({
        id: service.id,
        label: service.name,
        depth,
        service,
        hint: found.get(service),
      })),
    ];
  };
  return rowsIn([...found.keys()], 0, 0);
}
