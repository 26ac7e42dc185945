import type { Overview, ServiceLink, ServiceSummary } from "../../protocol.js";
import type { Shape, Size } from "./lay-out.js";

/** Chooses what the diagram shows. */

export type Scope =
  | { readonly kind: "all" | "folders" }
  | { readonly kind: "folder"; readonly folder: string }
  | { readonly kind: "focus"; readonly service: string; readonly steps: number };

export type PictureNode = Size & { readonly id: string; readonly group?: string } & (
    | { readonly kind: "service"; readonly service: ServiceSummary }
    | { readonly kind: "folder"; readonly services: readonly ServiceSummary[] }
  );

/** All the links of one kind between two nodes, in either direction. */
export interface PictureEdge {
  readonly from: string;
  readonly to: string;
  readonly kind: ServiceLink["kind"];
  readonly forward: ServiceLink[];
  readonly backward: ServiceLink[];
}

export interface Picture extends Shape {
  readonly nodes: readonly PictureNode[];
  readonly edges: readonly PictureEdge[];
}

export function pictureOf(
  { services, links: all }: Overview,
  scope: Scope,
  withDependencies: boolean,
): Picture {
  const pairOf = ({ from, to }: ServiceLink): string => JSON.stringify([from, to].sort());
  const related = new Set(all.filter(({ kind }) => kind === "relationship").map(pairOf));
  // A navigation function always calls its target, which needs no second line.
  const links = all.filter(
    (link) => link.kind === "relationship" || (withDependencies && !related.has(pairOf(link))),
  );

  if (scope.kind === "folders") {
    const folderOf = new Map(services.map(({ id, folder }) => [id, folder]));
    const nodes = [...new Set(folderOf.values())].map((id): PictureNode => {
      const inside = services.filter(({ folder }) => folder === id);
      return { kind: "folder", id, services: inside, width: 232, height: 92 };
    });
    return { nodes, edges: edgesOf(links, (id) => folderOf.get(id)).filter(({ from, to }) => from !== to) };
  }
  let shown = new Set(services.map(({ id }) => id));
  if (scope.kind === "focus") shown = around([scope.service], links, scope.steps);
  if (scope.kind === "folder") {
    const inside = services.filter(({ folder }) => folder === scope.folder).map(({ id }) => id);
    shown = around(inside, links, 1);
  }
  const nodes = services
    .filter(({ id }) => shown.has(id))
    .map((service): PictureNode => {
      const width = Math.min(Math.max(service.name.length * 9 + 76, 150), 300);
      return { kind: "service", id: service.id, group: service.folder, service, width, height: 50 };
    });
  return { nodes, edges: edgesOf(links, (id) => (shown.has(id) ? id : undefined)) };
}

function around(start: readonly string[], links: readonly ServiceLink[], steps: number): Set<string> {
  const reached = new Set(start);
  for (let step = 0; step < steps; step++) {
    const touching = links.filter(({ from, to }) => reached.has(from) || reached.has(to));
    for (const { from, to } of touching) reached.add(from).add(to);
  }
  return reached;
}

function edgesOf(
  links: readonly ServiceLink[],
  nodeOf: (service: string) => string | undefined,
): PictureEdge[] {
  const edges = new Map<string, PictureEdge>();
  // An edge points the way of its first link, and "one to many" reads best from left to right.
  const rank = (link: ServiceLink): number => (link.kind === "relationship" && link.many ? 0 : 1);
  for (const link of links.toSorted((a, b) => rank(a) - rank(b))) {
    const [from, to] = [nodeOf(link.from), nodeOf(link.to)];
    if (from === undefined || to === undefined) continue;
    const key = JSON.stringify([link.kind, ...[from, to].sort()]);
    const edge = edges.get(key) ?? { from, to, kind: link.kind, forward: [], backward: [] };
    edges.set(key, edge);
    (edge.from === from ? edge.forward : edge.backward).push(link);
  }
  return [...edges.values()];
}
