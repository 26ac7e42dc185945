import { Graph, layout } from "@dagrejs/dagre";
import {
  around,
  combined,
  pack,
  type Box,
  type Direction,
  type Part,
  type Point,
  type Size,
} from "./geometry.js";
import { routeEdges, type Edge } from "./route-edges.js";

export interface Shape {
  readonly nodes: readonly (Size & { readonly id: string; readonly group?: string | undefined })[];
  readonly edges: readonly Edge[];
}

export interface Layout extends Part {
  readonly groups: ReadonlyMap<string, Box>;
  /** An SVG path for each of the shape's edges. */
  readonly paths: readonly string[];
}

export interface LayoutOptions {
  readonly direction: Direction;
  /** Sets nodes closer, and lays out each group on its own. Edges between groups then have no say. */
  readonly isDense?: boolean;
  readonly labelWidth?: (group: string) => number;
}

const FRAME = { side: 12, top: 28 };

export function layOut(shape: Shape, options: LayoutOptions): Layout {
  const groups = [...new Set(shape.nodes.flatMap(({ group }) => group ?? []))];
  // Only a group that is laid out on its own can be widened for its label.
  const labelWidth = (name: string): number => (options.isDense && options.labelWidth?.(name)) || 0;
  const membersOf = (name: string): Shape["nodes"] => shape.nodes.filter(({ group }) => group === name);
  const alone = (name: string): Part => {
    const part = layOutParts(
      only(
        shape,
        membersOf(name).map((node) => ({ ...node, group: undefined })),
      ),
      options,
    );
    return combined(
      [[part, { x: FRAME.side, y: FRAME.top }]],
      framed({ ...part, x: 0, y: 0 }, labelWidth(name)),
    );
  };
  const whole = options.isDense && groups.length > 0 ? pack(groups.map(alone)) : layOutParts(shape, options);
  const frameOf = (name: string): Box =>
    framed(around(membersOf(name).flatMap(({ id }) => whole.nodes.get(id) ?? [])), labelWidth(name));
  return {
    ...whole,
    groups: new Map(groups.map((name) => [name, frameOf(name)])),
    paths: routeEdges(shape.edges, whole, options.direction),
  };
}

function framed({ x, y, width, height }: Box, labelWidth: number): Box {
  const { side, top } = FRAME;
  return {
    x: x - side,
    y: y - top,
    width: Math.max(width, labelWidth) + 2 * side,
    height: height + top + side,
  };
}

/** The nodes, and the edges between them that have a say in the layout. */
function only({ edges }: Shape, nodes: Shape["nodes"]): Shape {
  const ids = new Set(nodes.map(({ id }) => id));
  return {
    nodes,
    edges: edges.filter(({ from, to, isLoose }) => !isLoose && from !== to && ids.has(from) && ids.has(to)),
  };
}

/** Dagre would put unconnected parts in one long row. */
function layOutParts(shape: Shape, options: LayoutOptions): Part {
  const { nodes, edges } = only(shape, shape.nodes);
  const partOf = new Map(nodes.map(({ id }) => [id, new Set([id])]));
  const join = (a: string, b: string): void => {
    const [kept, gone] = [partOf.get(a), partOf.get(b)];
    if (kept && kept !== gone) for (const id of gone ?? []) partOf.set(id, kept.add(id));
  };
  for (const { from, to } of edges) join(from, to);
  const memberOf = new Map(nodes.map(({ id, group }) => [group, id]));
  for (const { id, group } of nodes) if (group !== undefined) join(memberOf.get(group) ?? id, id);
  const parts = [...new Set(partOf.values())].map((ids) =>
    withDagre(
      only(
        shape,
        nodes.filter(({ id }) => ids.has(id)),
      ),
      options,
    ),
  );
  const connected = parts.filter((part) => part.nodes.size > 1).sort((a, b) => b.nodes.size - a.nodes.size);
  const single = parts.filter((part) => part.nodes.size === 1);
  return pack(single.length > 0 ? [...connected, pack(single)] : connected);
}

function withDagre({ nodes, edges }: Shape, { direction, isDense }: LayoutOptions): Part {
  const groups = [...new Set(nodes.flatMap(({ group }) => group ?? []))];
  // Dagre keys plain objects by these, so they are never a user's names.
  const keys = new Map(nodes.map(({ id }, index) => [id, `n${index}`]));
  const keyOf = (id: string): string => keys.get(id) ?? "";
  const graph = new Graph({ compound: true, multigraph: true });
  const spacing = isDense
    ? { nodesep: 10, edgesep: 6, ranksep: 36 }
    : { nodesep: 24, edgesep: 32, ranksep: 44 };
  // Lines that fan out from one node need room to part.
  const fan = Math.max(...nodes.map(({ id }) => edges.filter(({ from }) => from === id).length));
  const ranksep = spacing.ranksep + Math.min(Math.max(fan - 3, 0) * 8, 64);
  graph.setGraph({ ...spacing, ranksep, rankdir: direction });
  groups.forEach((_group, index) => graph.setNode(`g${index}`, {}));
  for (const { id, group, width, height } of nodes) {
    graph.setNode(keyOf(id), { width, height });
    if (group !== undefined) graph.setParent(keyOf(id), `g${groups.indexOf(group)}`);
  }
  edges.forEach(({ from, to }, index) => graph.setEdge(keyOf(from), keyOf(to), {}, String(index)));
  layout(graph);

  const boxOf = (id: string): Box => {
    const { x, y, width, height } = graph.node(keyOf(id)) as Box;
    return { x: x - width / 2, y: y - height / 2, width, height };
  };
  const bendsOf = ({ from, to }: Edge, index: number): Point[] =>
    (graph.edge(keyOf(from), keyOf(to), String(index)) as { points: Point[] }).points.slice(1, -1);
  const { width, height } = graph.graph() as Size;
  return {
    width,
    height,
    nodes: new Map(nodes.map(({ id }) => [id, boxOf(id)])),
    bends: new Map(edges.map((edge, index) => [edge, bendsOf(edge, index)])),
  };
}
