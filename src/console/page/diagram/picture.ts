import type { Overview, ServiceLink, ServiceSummary } from "../../protocol.js";
import { folderLabels } from "./folder-labels.js";
import type { Size } from "./geometry.js";
import type { Shape } from "./lay-out.js";
import type { Edge } from "./route-edges.js";
import { textWidth } from "./text-width.js";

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
export interface PictureEdge extends Edge {
  readonly kind: ServiceLink["kind"];
  readonly forward: ServiceLink[];
  readonly backward: ServiceLink[];
}

export interface Picture extends Shape {
  readonly nodes: readonly PictureNode[];
  readonly edges: readonly PictureEdge[];
  readonly labels: ReadonlyMap<string, string>;
  readonly isDense: boolean;
}

/** With more services, each is drawn as its name alone. */
const ROOMY_SERVICES = 30;
/** What so many use, such as a library of helpers, would tie the whole picture into one knot. */
const HUB_USERS = 8;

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

  const labels = folderLabels(services.map(({ folder }) => folder));

  if (scope.kind === "folders") {
    const folderOf = new Map(services.map(({ id, folder }) => [id, folder]));
    const nodes = [...new Set(folderOf.values())].map((id): PictureNode => {
      const inside = services.filter(({ folder }) => folder === id);
      return { kind: "folder", id, services: inside, width: 176, height: 50 };
    });
    const edges = edgesOf(links, (id) => folderOf.get(id)).filter(({ from, to }) => from !== to);
    return { nodes, edges, labels, isDense: false };
  }
  let shown = new Set(services.map(({ id }) => id));
  if (scope.kind === "focus") shown = reachedFrom([scope.service], links, scope.steps);
  if (scope.kind === "folder") {
    const inside = services.filter(({ folder }) => folder === scope.folder).map(({ id }) => id);
    shown = reachedFrom(inside, links, 1);
  }
  const isDense = shown.size > ROOMY_SERVICES;
  const nodes = services
    .filter(({ id }) => shown.has(id))
    .map((service): PictureNode => {
      const text = Math.min(textWidth(service.name), 260);
      const size = isDense
        ? { width: text + 18, height: 26 }
        : { width: Math.max(text, 74) + 62, height: 50 };
      return { kind: "service", id: service.id, group: service.folder, service, ...size };
    });
  return { nodes, edges: edgesOf(links, (id) => (shown.has(id) ? id : undefined)), labels, isDense };
}

function reachedFrom(start: readonly string[], links: readonly ServiceLink[], steps: number): Set<string> {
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
  const all = [...edges.values()];
  const users = (node: string): number =>
    all.filter(({ kind, to }) => kind === "dependency" && to === node).length;
  return all.map((edge) => ({ ...edge, isLoose: edge.kind === "dependency" && users(edge.to) >= HUB_USERS }));
}
