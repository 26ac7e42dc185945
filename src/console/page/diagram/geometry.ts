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

export type Direction = "LR" | "TB";

/** Nodes that have their places. */
export interface Part extends Size {
  readonly nodes: ReadonlyMap<string, Box>;
  /** The points that each edge passes on its way. An edge that had no say in the layout is absent. */
  readonly bends: ReadonlyMap<object, readonly Point[]>;
}

const GAP = 24;
/** Of the room that a usual window has for a diagram. */
const ASPECT = 1.6;

/** Smaller for what needs less zooming out. */
export function extent({ width, height }: Size): number {
  return Math.max(width, height * ASPECT);
}

export function around(boxes: readonly Box[]): Box {
  const [x, y] = [Math.min(...boxes.map((box) => box.x)), Math.min(...boxes.map((box) => box.y))];
  const right = Math.max(...boxes.map((box) => box.x + box.width));
  return { x, y, width: right - x, height: Math.max(...boxes.map((box) => box.y + box.height)) - y };
}

/** One part made of several, each with its corner at the given point. */
export function combined(placed: readonly (readonly [Part, Point])[], size: Size): Part {
  const [nodes, bends] = [new Map<string, Box>(), new Map<object, Point[]>()];
  for (const [part, { x, y }] of placed) {
    const moved = <P extends Point>(point: P): P => ({ ...point, x: point.x + x, y: point.y + y });
    for (const [id, box] of part.nodes) nodes.set(id, moved(box));
    for (const [edge, points] of part.bends) bends.set(edge, points.map(moved));
  }
  return { width: size.width, height: size.height, nodes, bends };
}

/** Sets the parts like words in lines, of the length that best fills a window. */
export function pack(parts: readonly Part[]): Part {
  const setIn = (lineWidth: number): Size & { placed: (readonly [Part, Point])[] } => {
    let [x, y, width, height] = [0, 0, 0, 0];
    const placed = parts.map((part) => {
      if (x > 0 && x + part.width > lineWidth) [x, y] = [0, height + GAP];
      const corner = { x, y };
      [width, height] = [Math.max(width, x + part.width), Math.max(height, y + part.height)];
      x += part.width + GAP;
      return [part, corner] as const;
    });
    return { placed, width, height };
  };
  let end = 0;
  const best = parts
    .map(({ width }) => setIn((end += width + GAP)))
    .reduce((one, other) => (extent(other) < extent(one) ? other : one), setIn(0));
  return combined(best.placed, best);
}

export function placed(box: Box | undefined): Record<string, string> {
  return box
    ? { left: `${box.x}px`, top: `${box.y}px`, width: `${box.width}px`, height: `${box.height}px` }
    : {};
}
