import type { Box, Direction, Part, Point } from "./geometry.js";

export interface Edge {
  readonly from: string;
  readonly to: string;
  /** Drawn wherever its ends come to lie. */
  readonly isLoose?: boolean;
}

/** Where an edge meets a node: on the side that faces its next point. */
interface Port {
  readonly box: Box;
  readonly side: 1 | -1;
  readonly towards: Point;
  /** Loose edges do not push the others aside. */
  readonly isLoose: boolean;
}

/** Keeps an edge straight for as long as its marker. */
const STUB = 10;
const PORT_GAP = 14;

/** SVG paths. They are worked out from left to right, and mirrored for the other direction. */
export function routeEdges(edges: readonly Edge[], { nodes, bends }: Part, direction: Direction): string[] {
  const turned = ({ x, y }: Point): Point => (direction === "LR" ? { x, y } : { x: y, y: x });
  const boxes = new Map(
    [...nodes].map(([id, box]) => [
      id,
      direction === "LR" ? box : { ...turned(box), width: box.height, height: box.width },
    ]),
  );
  const routes = edges.map((edge) => {
    const [from, to] = [boxes.get(edge.from), boxes.get(edge.to)];
    if (!from || !to) return undefined;
    const points = bends.get(edge)?.map(turned);
    const between = points && isInTheWay([...boxes.values()], from, to) ? points : [];
    const portOf = (box: Box, towards: Point): Port => ({
      box,
      side: sideOf(box, towards),
      towards,
      isLoose: !points,
    });
    const ports = [
      portOf(from, between[0] ?? centre(to)),
      portOf(to, between.at(-1) ?? centre(from)),
    ] as const;
    return { ports, between };
  });
  const ports = routes.flatMap((route) => route?.ports ?? []).sort((a, b) => a.towards.y - b.towards.y);
  const pointOf = (port: Port, out = 0): Point => {
    const { box, side } = port;
    const sharing = ports.filter(
      (other) => other.box === box && other.side === side && other.isLoose === port.isLoose,
    );
    const offset =
      (sharing.indexOf(port) - (sharing.length - 1) / 2) *
      Math.min(PORT_GAP, (box.height - 8) / sharing.length);
    return { x: centre(box).x + side * (box.width / 2 + out), y: centre(box).y + offset };
  };
  const text = (...points: Point[]): string =>
    points
      .map(turned)
      .map(({ x, y }) => `${x} ${y}`)
      .join(" ");

  return routes.map((route) => {
    if (!route) return "";
    const [start, end] = route.ports;
    const points = [pointOf(start, STUB), ...route.between, pointOf(end, STUB)];
    const curves = points.slice(1).map((to, index) => {
      const from = points[index] ?? to;
      const pull = Math.max(Math.abs(to.x - from.x) / 2, start.side === end.side ? 24 : 0);
      const [leaves, arrives] =
        points.length === 2 ? [start.side, end.side] : [Math.sign(to.x - from.x), Math.sign(from.x - to.x)];
      return `C${text({ x: from.x + leaves * pull, y: from.y }, { x: to.x + arrives * pull, y: to.y }, to)}`;
    });
    return `M${text(pointOf(start))}L${text(pointOf(start, STUB))}${curves.join("")}L${text(pointOf(end))}`;
  });
}

function centre({ x, y, width, height }: Box): Point {
  return { x: x + width / 2, y: y + height / 2 };
}

function sideOf(box: Box, towards: Point): 1 | -1 {
  return towards.x < centre(box).x ? -1 : 1;
}

/** Whether a direct curve would pass through another box, or close by one. */
function isInTheWay(boxes: readonly Box[], from: Box, to: Box): boolean {
  const [start, end] = [centre(from), centre(to)];
  const side = sideOf(from, end);
  const [startX, endX] = [start.x + (side * from.width) / 2, end.x - (side * to.width) / 2];
  const samples = Array.from({ length: 50 }, (_, index) => {
    const t = index / 50;
    return {
      x: startX + (endX - startX) * t * (1.5 - 1.5 * t + t * t),
      y: start.y + (end.y - start.y) * t * t * (3 - 2 * t),
    };
  });
  const isNear = (box: Box, { x, y }: Point): boolean =>
    Math.abs(x - centre(box).x) < box.width / 2 + STUB && Math.abs(y - centre(box).y) < box.height / 2 + STUB;
  return boxes.some((box) => box !== from && box !== to && samples.some((point) => isNear(box, point)));
}
