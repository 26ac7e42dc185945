import type { VNode } from "preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import type { PlanStep, RunResult } from "../../protocol.js";
import { coloured, sqlTokens } from "../code.js";
import { Markers } from "../diagram/drawing.js";
import { placed, type Size } from "../diagram/geometry.js";
import { layOut } from "../diagram/lay-out.js";
import { Icon } from "../icon.js";
import { counted } from "../parts.js";

const ICONS = { call: "play", source: "physical", memory: "memory" } as const;
/** A loop that could not be batched may make thousands. */
const SHOWN_TRIPS = 20;
const PADDING = 20;
/** A plan that is still too wide at this size scrolls. */
const LEAST_ZOOM = 0.8;

export function duration(ms: number): string {
  return ms >= 1000 ? `${(ms / 1000).toFixed(2)} s` : `${ms.toFixed(1)} ms`;
}

function total({ trips }: PlanStep, figure: "rows" | "ms"): number {
  return trips.reduce((sum, trip) => sum + trip[figure], 0);
}

function sizeOf({ trips, detail }: PlanStep): Size {
  if (trips.length > 0) return { width: 264, height: 152 };
  return detail ? { width: 220, height: 112 } : { width: 160, height: 60 };
}

export function PlanPicture({ result }: { readonly result: RunResult }): VNode {
  const { steps, inMemory } = result;
  const layout = useMemo(() => {
    const nodes = steps.map((step, index) => ({ id: String(index), ...sizeOf(step) }));
    const edges = steps.flatMap(({ after }, index) =>
      after.map((from) => ({ from: String(from), to: String(index) })),
    );
    return layOut({ nodes, edges }, { direction: "LR" });
  }, [steps]);
  const frame = useRef<HTMLDivElement>(null);
  const [zoom, setZoom] = useState(1);
  useLayoutEffect(() => {
    const room = (frame.current?.clientWidth ?? Infinity) - 2 * PADDING;
    setZoom(Math.min(Math.max(room / layout.width, LEAST_ZOOM), 1));
  }, [layout]);
  const [picked, setPicked] = useState<number>();
  const selected = steps[picked ?? -1] ?? steps.find(({ trips }) => trips.length > 0) ?? steps.at(-1);
  const slowest = Math.max(...steps.map((step) => total(step, "ms")));

  return (
    <>
      <div class="plan" ref={frame} style={{ padding: `${PADDING}px` }}>
        <div class="drawing" style={{ width: `${layout.width}px`, height: `${layout.height}px`, zoom }}>
          <svg class="edges" width={layout.width} height={layout.height} aria-hidden="true">
            <Markers />
            {layout.paths.map((path) => (
              <path class="edge" d={path} marker-end="url(#uses)" />
            ))}
          </svg>
          {steps.map((step, index) => (
            <button
              class={`step ${step.kind}`}
              style={placed(layout.nodes.get(String(index)))}
              aria-pressed={step === selected}
              onClick={() => setPicked(index)}
            >
              <span class="spread">
                <Icon name={ICONS[step.kind]} />
                <strong title={step.title}>{step.title}</strong>
                {step.source && <span class="badge physical end">{step.source}</span>}
              </span>
              {step.kind === "call" ? (
                <small>
                  {counted(result.items, "item")} · {duration(result.ms)}
                </small>
              ) : (
                <StepBody step={step} slowest={slowest} />
              )}
            </button>
          ))}
        </div>
      </div>
      {selected && <StepDetail step={selected} />}
      {inMemory.length > 0 && (
        <div class="step-detail">
          <h3>Not pushed down</h3>
          <ul>
            {inMemory.map((reason) => (
              <li>{reason}</li>
            ))}
          </ul>
        </div>
      )}
    </>
  );
}

function StepBody({ step, slowest }: { readonly step: PlanStep; readonly slowest: number }): VNode {
  const [first, ...others] = step.trips;
  if (!first) {
    const { detail, work } = step;
    return (
      <>
        {detail && <small class="clamped">{detail}</small>}
        {work && (
          <small>
            {counted(work.rows, "row")} · {duration(work.ms)}
          </small>
        )}
      </>
    );
  }
  return (
    <>
      <code class="clamped">{coloured(sqlTokens(first.sql))}</code>
      <span class="spread figures">
        <strong>{counted(total(step, "rows"), "row")}</strong>
        {others.length > 0 && <small>{counted(step.trips.length, "trip")}</small>}
        <span class="bar" style={{ "--share": total(step, "ms") / slowest }} />
        <strong>{duration(total(step, "ms"))}</strong>
      </span>
    </>
  );
}

function StepDetail({ step: { title, detail, trips } }: { readonly step: PlanStep }): VNode {
  return (
    <div class="step-detail" aria-live="polite">
      <h3>{title}</h3>
      {trips.length === 0 && <p class="muted">{detail}</p>}
      {trips.slice(0, SHOWN_TRIPS).map(({ source, sql, rows, ms }) => (
        <>
          <small>
            {source} · {counted(rows, "row")} · {duration(ms)}
          </small>
          <pre class="excerpt">{coloured(sqlTokens(sql))}</pre>
        </>
      ))}
      {trips.length > SHOWN_TRIPS && <p class="muted">And {trips.length - SHOWN_TRIPS} more.</p>}
    </div>
  );
}
