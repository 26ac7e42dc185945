import type { ComponentChildren, VNode } from "preact";
import type { FunctionDetail, Overview, ServiceDetail } from "../../protocol.js";
import { Icon } from "../icon.js";
import { Card, ServiceName } from "../parts.js";
import { serviceLink } from "../place.js";
import { FieldTable, flatten } from "./field-table.js";
import { functionKey } from "./function-choice.js";

interface OverviewProps {
  readonly overview: Overview;
  readonly detail: ServiceDetail;
}

export function OverviewTab({ overview, detail }: OverviewProps): VNode {
  const { type, key, functions } = detail;
  const heading = type && flatten(type).some(({ description }) => description) ? "Description" : "";
  return (
    <div class="columns">
      <div>
        <Card title="Functions">
          <ul class="rows">
            {functions.map((one) => (
              <FunctionRow key={functionKey(one)} detail={detail} shown={one} />
            ))}
          </ul>
        </Card>
        {type && (
          <Card
            title="Type"
            aside={<a href={serviceLink(detail.id, { tab: "lineage" })}>Trace to columns</a>}
          >
            <FieldTable
              root={type}
              keyPaths={key}
              heading={heading}
              cell={({ description }) => description}
            />
          </Card>
        )}
      </div>
      <Facts overview={overview} detail={detail} />
    </div>
  );
}

function FunctionRow({
  detail,
  shown,
}: {
  readonly detail: ServiceDetail;
  readonly shown: FunctionDetail;
}): VNode {
  const { name, kind, parameters, returns, description, line, hasSideEffects, visibility, isAvailable } =
    shown;
  return (
    <li class="function">
      <span class={hasSideEffects ? "badge warning" : "badge"}>{kind}</span>
      <div>
        <code>
          <a href={serviceLink(detail.id, { tab: "source", line })} title="Show the source">
            {name}
          </a>
          ({parameters.map((parameter) => `$${parameter.name} as ${parameter.type}`).join(", ")}){" "}
          <span class="muted">as {returns}</span>
        </code>
        {description && <p class="muted">{description}</p>}
      </div>
      {visibility === "public" && isAvailable ? (
        <a
          class="button"
          href={serviceLink(detail.id, { tab: "run", function: functionKey(shown) })}
          aria-label={`Run ${name}`}
        >
          <Icon name="play" /> Run
        </a>
      ) : (
        <small>{isAvailable ? visibility : "not implemented"}</small>
      )}
    </li>
  );
}

function Facts({
  overview: { services, links, maps },
  detail: { id, type, key, properties },
}: OverviewProps): VNode {
  const named = (other: string): VNode[] =>
    services.filter((service) => service.id === other).map((service) => <ServiceName service={service} />);
  const dependencies = links.filter(({ kind }) => kind === "dependency");
  const keyFields = key.map((path) => <code>{path.replace(/^[^/]*\//, "")}</code>);
  const facts: (readonly [string, readonly ComponentChildren[]])[] = [
    ["Key", type && key.length === 0 ? ["None"] : keyFields],
    ...properties.map(([name, value]) => [name, [value]] as const),
    [
      "Relationships",
      links.flatMap((link) =>
        link.kind === "relationship" && link.from === id ? (
          <>
            {named(link.to)}
            <small>
              {link.many ? "many" : "one"}, as {link.name}
            </small>
          </>
        ) : (
          []
        ),
      ),
    ],
    ["Uses", dependencies.filter(({ from }) => from === id).flatMap(({ to }) => named(to))],
    ["Used by", dependencies.filter(({ to }) => to === id).flatMap(({ from }) => named(from))],
    [
      "WSDLs",
      maps
        .filter(({ operations }) => operations.some(({ service }) => service === id))
        .map(({ path, wsdl }) => (
          <a href={wsdl} target="_blank" rel="noreferrer">
            {path} <Icon name="external" />
          </a>
        )),
    ],
  ];
  return (
    <dl class="facts">
      {facts
        .filter(([, values]) => values.length > 0)
        .map(([name, values]) => (
          <div>
            <dt>{name}</dt>
            {values.map((value) => (
              <dd>{value}</dd>
            ))}
          </div>
        ))}
    </dl>
  );
}
