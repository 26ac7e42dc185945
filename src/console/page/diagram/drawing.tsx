import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { ServiceLink, ServiceSummary } from "../../protocol.js";
import { Icon } from "../icon.js";
import { counted } from "../parts.js";
import { linkTo, serviceLink, type Params } from "../place.js";
import { placed } from "./geometry.js";
import type { Layout } from "./lay-out.js";
import type { Picture } from "./picture.js";

interface DrawingProps {
  readonly picture: Picture;
  readonly layout: Layout;
  readonly focus: string | undefined;
  /** What links to other diagrams keep. */
  readonly settings: Params;
}

export function Drawing({
  picture: { nodes, edges, labels, isDense },
  layout,
  focus,
  settings,
}: DrawingProps): VNode {
  const [pointed, setPointed] = useState<string>();
  const lit = edges.filter(({ from, to }) => from === pointed || to === pointed);
  const near = new Set([pointed, ...lit.flatMap(({ from, to }) => [from, to])]);
  const isPointing = nodes.some(({ id }) => id === pointed);
  return (
    <div class={classes("drawing", isDense && "dense", isPointing && "pointing")}>
      {[...layout.groups].map(([folder, box]) => (
        <div key={folder} class="group" style={placed(box)}>
          <a href={linkTo("diagram", { folder, ...settings })} title={folder} tabIndex={-1}>
            {labels.get(folder)}
          </a>
        </div>
      ))}
      <svg class="edges" width={layout.width} height={layout.height}>
        <Markers />
        {edges.map((edge, index) => (
          <path
            class={classes(
              "edge",
              edge.kind,
              lit.includes(edge) && "near",
              edge.from !== edge.to && !layout.bends.has(edge) && "loose",
            )}
            d={layout.paths[index]}
            marker-start={markerOf(edge.backward)}
            marker-end={markerOf(edge.forward)}
          >
            <title>{[...edge.forward, ...edge.backward].map(describeLink).join("\n")}</title>
          </path>
        ))}
      </svg>
      {nodes.map((node) => (
        <div
          key={node.id}
          class={classes(
            "node",
            node.kind === "service" && node.service.kind,
            node.id === focus && "focus",
            near.has(node.id) && "near",
          )}
          style={placed(layout.nodes.get(node.id))}
          onPointerEnter={() => setPointed(node.id)}
          onPointerLeave={() => setPointed(undefined)}
          onFocusIn={() => setPointed(node.id)}
          onFocusOut={() => setPointed(undefined)}
        >
          {node.kind === "service" ? (
            <ServiceNode service={node.service} settings={settings} />
          ) : (
            <a
              href={linkTo("diagram", { folder: node.id, ...settings })}
              title={[node.id, ...node.services.map(({ name }) => name)].join("\n")}
            >
              <Icon name="folder" />
              <strong>{labels.get(node.id)}</strong>
              <small>{counted(node.services.length, "service")}</small>
            </a>
          )}
        </div>
      ))}
    </div>
  );
}

function classes(...names: (string | false)[]): string {
  return names.filter(Boolean).join(" ");
}

function ServiceNode({
  service,
  settings,
}: {
  readonly service: ServiceSummary;
  readonly settings: Params;
}): VNode {
  const { id, name, kind, functions, description } = service;
  return (
    <>
      <a href={serviceLink(id)} title={description ?? id}>
        <Icon name={kind} />
        <strong>{name}</strong>
        <small>{counted(functions.length, "function")}</small>
      </a>
      <a
        class="icon-button"
        href={linkTo("diagram", { focus: id, ...settings })}
        aria-label={`Focus on ${name}`}
        title="Show its neighbours"
      >
        <Icon name="focus" />
      </a>
    </>
  );
}

function describeLink(link: ServiceLink): string {
  return link.kind === "dependency"
    ? `${link.from} uses ${link.to}`
    : `${link.name}: from ${link.from} to ${link.many ? "many" : "one"} of ${link.to}`;
}

function markerOf(links: readonly ServiceLink[]): string | undefined {
  if (links.length === 0) return undefined;
  if (links[0]?.kind === "dependency") return "url(#uses)";
  return links.some((link) => link.kind === "relationship" && link.many) ? "url(#many)" : "url(#one)";
}

const MARKERS = { uses: "M5 3 12 7 5 11", many: "M12 2 2 7 12 12", one: "M5 2.5V11.5" };

export function Markers(): VNode {
  return (
    <defs>
      {Object.entries(MARKERS).map(([id, path]) => (
        <marker
          id={id}
          markerUnits="userSpaceOnUse"
          markerWidth={14}
          markerHeight={14}
          refX={12}
          refY={7}
          orient="auto-start-reverse"
        >
          <path d={path} />
        </marker>
      ))}
    </defs>
  );
}
