import { Graph, layout } from "@dagrejs/dagre";

export interface Size {
  readonly width: number;
  readonly height: number;
}

export interface Point {
  readonly x: number;
  readonly y: number;
}

/** From its top left corner. */
export type Box = Point & Size;

export interface Shape {
  readonly nodes: readonly (Size & { readonly id: string; readonly group?: string | undefined })[];
  readonly edges: readonly { readonly from: string; readonly to: string }[];
}

export interface Layout extends Size {
  readonly nodes: ReadonlyMap<string, Box>;
  readonly groups: ReadonlyMap<string, Box>;
  /** By the edge's place in the shape. */
  readonly edges: ReadonlyMap<number, readonly Point[]>;
}

const GAP = 36;
/** Of a usual window. */
const ASPECT = 1.5;

/** Dagre puts unconnected parts in one long row, so each is laid out alone, and they are packed like lines of text. */
export function layOut(shape: Shape, direction: "LR" | "TB"): Layout {
  const parts = connectedParts(shape)
    .map((ids) => layOutPart(shape, ids, direction))
    .sort((a, b) => b.height - a.height);
  const area = parts.reduce((sum, { width, height }) => sum + (width + GAP) * (height + GAP), 0);
  const lineWidth = Math.max(Math.sqrt(area * ASPECT) * 1.15, ...parts.map(({ width }) => width));
  const whole = {
    width: 0,
    height: 0,
    nodes: new Map<string, Box>(),
    groups: new Map<string, Box>(),
    edges: new Map<number, Point[]>(),
  };
  let [x, y] = [0, 0];
  for (const part of parts) {
    if (x + part.width > lineWidth) [x, y] = [0, whole.height + GAP];
    const moved = <P extends Point>(point: P): P => ({ ...point, x: point.x + x, y: point.y + y });
    for (const [id, box] of part.nodes) whole.nodes.set(id, moved(box));
    for (const [id, box] of part.groups) whole.groups.set(id, moved(box));
    for (const [index, points] of part.edges) whole.edges.set(index, points.map(moved));
    whole.width = Math.max(whole.width, x + part.width);
    whole.height = Math.max(whole.height, y + part.height);
    x += part.width + GAP;
  }
  return whole;
}

function connectedParts({ nodes, edges }: Shape): Set<string>[] {
  const partOf = new Map(nodes.map(({ id }) => [id, new Set([id])]));
  const join = (a: string, b: string): void => {
    const [kept, gone] = [partOf.get(a), partOf.get(b)];
    if (kept && kept !== gone) for (const id of gone ?? []) partOf.set(id, kept.add(id));
  };
  for (const { from, to } of edges) join(from, to);
  const memberOf = new Map(nodes.map(({ id, group }) => [group, id]));
  for (const { id, group } of nodes) if (group !== undefined) join(memberOf.get(group) ?? id, id);
  return [...new Set(partOf.values())];
}

function layOutPart({ nodes, edges }: Shape, ids: ReadonlySet<string>, rankdir: "LR" | "TB"): Layout {
  const members = nodes.filter(({ id }) => ids.has(id));
  const groups = [...new Set(members.flatMap(({ group }) => group ?? []))];
  // Dagre keys plain objects by these, so they are never a user's names.
  const keys = new Map(members.map(({ id }, index) => [id, `n${index}`]));
  const keyOf = (id: string): string => keys.get(id) ?? "";
  const graph = new Graph({ compound: true, multigraph: true });
  graph.setGraph({
    rankdir,
    nodesep: rankdir === "LR" ? 26 : 24,
    edgesep: 26,
    ranksep: rankdir === "LR" ? 56 : 36,
  });
  groups.forEach((_group, index) => graph.setNode(`g${index}`, {}));
  for (const { id, group, width, height } of members) {
    graph.setNode(keyOf(id), { width, height });
    if (group !== undefined) graph.setParent(keyOf(id), `g${groups.indexOf(group)}`);
  }
  const own = [...edges.entries()].filter(([, { from }]) => ids.has(from));
  for (const [index, { from, to }] of own) graph.setEdge(keyOf(from), keyOf(to), {}, String(index));
  layout(graph);

  const boxOf = (key: string): Box => {
    const { x, y, width, height } = graph.node(key) as Box;
    return { x: x - width / 2, y: y - height / 2, width, height };
  };
  const { width, height } = graph.graph() as Size;
  return {
    width,
    height,
    nodes: new Map(members.map(({ id }) => [id, boxOf(keyOf(id))])),
    groups: new Map(groups.map((group, index) => [group, boxOf(`g${index}`)])),
    edges: new Map(
      own.map(([index, { from, to }]) => [
        index,
        (graph.edge(keyOf(from), keyOf(to), String(index)) as { points: Point[] }).points,
      ]),
    ),
  };
}

/** An SVG path that starts and ends at the outer points, and bends around the others. */
export function curveThrough(points: readonly Point[]): string {
  return points
    .map(({ x, y }, index) => {
      const next = points[index + 1];
      if (index === 0 || !next) return `${index === 0 ? "M" : "L"}${x} ${y}`;
      return `Q${x} ${y} ${(x + next.x) / 2} ${(y + next.y) / 2}`;
    })
    .join("");
}

export function placed(box: Box | undefined): Record<string, string> {
  return box
    ? { left: `${box.x}px`, top: `${box.y}px`, width: `${box.width}px`, height: `${box.height}px` }
    : {};
}
