import type { ComponentChildren, VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { IconButton } from "../parts.js";
import type { Point, Size } from "./geometry.js";

const MARGIN = 28;
const CLICK_SLACK = 4;
const [MIN_SCALE, READABLE_SCALE, MAX_SCALE] = [0.05, 0.5, 2.5];
const KEY_PANS = new Map([
  ["ArrowLeft", { x: 80, y: 0 }],
  ["ArrowRight", { x: -80, y: 0 }],
  ["ArrowUp", { x: 0, y: 80 }],
  ["ArrowDown", { x: 0, y: -80 }],
]);

/** Pans and zooms its content by pointer, wheel and keys. New content is fitted into view, as far as it stays readable. */
export function Viewport({
  content,
  children,
}: {
  readonly content: Size;
  readonly children: ComponentChildren;
}): VNode {
  const frame = useRef<HTMLDivElement>(null);
  const pointer = useRef<Point>(undefined);
  const [view, setView] = useState({ x: 0, y: 0, scale: 1 });
  const bounds = (): DOMRect => frame.current?.getBoundingClientRect() ?? new DOMRect();

  function fit(least = MIN_SCALE): void {
    const { width, height } = bounds();
    const fitting = Math.min((width - 2 * MARGIN) / content.width, (height - 2 * MARGIN) / content.height);
    const scale = Math.max(Math.min(fitting, 1.15), least);
    const start = (room: number, size: number): number => Math.max((room - size * scale) / 2, MARGIN);
    setView({ x: start(width, content.width), y: start(height, content.height), scale });
  }
  const pan = ({ x, y }: Point): void => setView((old) => ({ ...old, x: old.x + x, y: old.y + y }));
  const zoom = (factor: number, at: Point = { x: bounds().width / 2, y: bounds().height / 2 }): void =>
    setView(({ x, y, scale: before }) => {
      const scale = Math.min(Math.max(before * factor, MIN_SCALE), MAX_SCALE);
      return { x: at.x - ((at.x - x) * scale) / before, y: at.y - ((at.y - y) * scale) / before, scale };
    });
  useLayoutEffect(() => fit(READABLE_SCALE), [content]);

  function onKeyDown(event: KeyboardEvent): void {
    const step = KEY_PANS.get(event.key);
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (step) pan(step);
    else if (event.key === "+" || event.key === "=") zoom(1.25);
    else if (event.key === "-") zoom(0.8);
    else if (event.key === "0") fit();
    else return;
    event.preventDefault();
  }

  /** A drag may start on a link. Once the frame has captured the pointer, that link gets no click. */
  function onPointerMove({ pointerId, isPrimary, buttons, clientX: x, clientY: y }: PointerEvent): void {
    if (!isPrimary || buttons !== 1 || !pointer.current) return;
    const moved = { x: x - pointer.current.x, y: y - pointer.current.y };
    if (Math.hypot(moved.x, moved.y) > CLICK_SLACK) frame.current?.setPointerCapture(pointerId);
    if (!frame.current?.hasPointerCapture(pointerId)) return;
    pan(moved);
    pointer.current = { x, y };
  }

  /** The Tab key may land on something outside the frame. */
  function reveal({ target }: FocusEvent): void {
    const [outer, inner] = [bounds(), (target as Element).getBoundingClientRect()];
    const isInside =
      inner.left >= outer.left &&
      inner.right <= outer.right &&
      inner.top >= outer.top &&
      inner.bottom <= outer.bottom;
    if (!isInside && (target as Element).matches(":focus-visible"))
      pan({ x: outer.x + outer.width / 2 - inner.x, y: outer.y + outer.height / 2 - inner.y });
  }

  return (
    <div
      ref={frame}
      class="viewport"
      role="group"
      aria-label="Diagram. Arrow keys pan, plus and minus zoom, and 0 fits."
      tabIndex={0}
      onKeyDown={onKeyDown}
      onPointerDown={({ clientX: x, clientY: y }) => (pointer.current = { x, y })}
      onPointerUp={() => (pointer.current = undefined)}
      onDragStart={(event) => event.preventDefault()}
      onPointerMove={onPointerMove}
      onWheel={(event) => {
        event.preventDefault();
        zoom(Math.exp(-event.deltaY / 500), { x: event.clientX - bounds().x, y: event.clientY - bounds().y });
      }}
    >
      <div
        class="stage"
        style={{ transform: `translate(${view.x}px, ${view.y}px) scale(${view.scale})` }}
        onFocusIn={reveal}
      >
        {children}
      </div>
      <div class="zoom">
        <IconButton icon="minus" label="Zoom out" onClick={() => zoom(0.8)} />
        <output>{Math.round(view.scale * 100)}%</output>
        <IconButton icon="plus" label="Zoom in" onClick={() => zoom(1.25)} />
        <IconButton icon="fit" label="Fit" onClick={() => fit()} />
      </div>
    </div>
  );
}
