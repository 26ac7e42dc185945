import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import type { Overview } from "../../protocol.js";
import { Icon } from "../icon.js";
import { counted, Empty, Select } from "../parts.js";
import { linkTo, type Params } from "../place.js";
import { Drawing } from "./drawing.js";
import { extent } from "./geometry.js";
import { layOut } from "./lay-out.js";
import { pictureOf, type Scope } from "./picture.js";
import { textWidth } from "./text-width.js";
import { Viewport } from "./viewport.js";

/** With more services, names are too small to read when all of them fit, so the diagram opens on folders. */
const READABLE_AT_ONCE = 150;
const STEPS = [1, 2, 3];
/** A diagram goes from left to right, unless it is wider than this and fits better from the top down. */
const FITS_UNZOOMED = 1300;

function scopeOf({ services }: Overview, params: URLSearchParams): Scope {
  const [service, folder, show] = [params.get("focus"), params.get("folder"), params.get("show")];
  if (service !== null)
    return {
      kind: "focus",
      service,
      steps: STEPS.find((steps) => String(steps) === params.get("steps")) ?? 1,
    };
  if (folder !== null) return { kind: "folder", folder };
  if (show === "all" || show === "folders") return { kind: show };
  const isCrowded = services.length > READABLE_AT_ONCE && new Set(services.map((one) => one.folder)).size > 1;
  return { kind: isCrowded ? "folders" : "all" };
}

export function DiagramView({
  overview,
  params,
}: {
  readonly overview: Overview;
  readonly params: URLSearchParams;
}): VNode {
  const scope = scopeOf(overview, params);
  const settings = { uses: params.get("uses") ?? undefined };
  const withDependencies = settings.uses !== "off";
  const { picture, layout } = useMemo(() => {
    const picture = pictureOf(overview, scope, withDependencies);
    const { isDense, labels } = picture;
    const labelWidth = (folder: string): number => textWidth(labels.get(folder) ?? "") + 4;
    const across = layOut(picture, { direction: "LR", isDense, labelWidth });
    const down =
      extent(across) > FITS_UNZOOMED ? layOut(picture, { direction: "TB", isDense, labelWidth }) : across;
    return { picture, layout: extent(down) < extent(across) ? down : across };
  }, [overview, String(params)]);
  const change = (changes: Params): void =>
    void (location.hash = linkTo("diagram", { ...Object.fromEntries(params), ...changes }));
  const choice = (show: string, label: string): VNode => (
    <a href={linkTo("diagram", { show, ...settings })} aria-current={scope.kind === show}>
      {label}
    </a>
  );
  const focus = scope.kind === "focus" ? scope.service : undefined;
  const focused = overview.services.find(({ id }) => id === focus);

  return (
    <div class="diagram">
      <div class="toolbar">
        <h1>
          {scope.kind === "folder" ? scope.folder || "/" : focused ? `Around ${focused.name}` : "Diagram"}
        </h1>
        <span class="muted">
          {counted(picture.nodes.length, scope.kind === "folders" ? "folder" : "service")}
        </span>
        <label class="end">
          <input
            type="checkbox"
            checked={withDependencies}
            onChange={() => change({ uses: withDependencies ? "off" : undefined })}
          />
          Dependencies
        </label>
        {scope.kind === "focus" && (
          <Select
            label="Distance"
            value={String(scope.steps)}
            options={STEPS.map((steps) => [String(steps), `Within ${counted(steps, "step")}`])}
            onChange={(steps) => change({ steps })}
          />
        )}
        <nav class="segments" aria-label="What to show">
          {choice("folders", "Folders")}
          {choice("all", "All services")}
        </nav>
      </div>
      {picture.nodes.length === 0 ? (
        <Empty icon="diagram" title="No services to show">
          <code>dataspace import</code> makes them from a database, a file or a WSDL.
        </Empty>
      ) : (
        <Viewport content={layout}>
          <Drawing picture={picture} layout={layout} focus={focus} settings={settings} />
        </Viewport>
      )}
      <Legend />
    </div>
  );
}

function Legend(): VNode {
  const line = (kind: string, marker: string, label: string): VNode => (
    <span>
      <svg width={30} height={14} aria-hidden="true">
        <path class={`edge ${kind}`} d="M0 7H28" marker-end={`url(#${marker})`} />
      </svg>
      {label}
    </span>
  );
  return (
    <footer class="legend">
      {(["physical", "logical", "library"] as const).map((kind) => (
        <span>
          <Icon name={kind} /> {kind}
        </span>
      ))}
      {line("relationship", "one", "to one")}
      {line("relationship", "many", "to many")}
      {line("dependency", "uses", "uses")}
    </footer>
  );
}
