import type { VNode } from "preact";
import type { Overview, ServiceDetail, ServiceSummary } from "../../protocol.js";
import { useAnswer } from "../api.js";
import { Code } from "../code.js";
import { Icon } from "../icon.js";
import { Card, Empty, Pending } from "../parts.js";
import { linkTo, serviceLink } from "../place.js";
import { RunTab } from "../run/run-tab.js";
import { LineageTab } from "./lineage-tab.js";
import { OverviewTab } from "./overview-tab.js";

const TABS = { overview: "Overview", lineage: "Lineage", source: "Source", run: "Run" };

interface ServiceProps {
  readonly overview: Overview;
  readonly service: ServiceSummary;
  readonly params: URLSearchParams;
  readonly version: unknown;
}

export function ServiceView({ overview, service, params, version }: ServiceProps): VNode {
  const { id, name, kind, description } = service;
  const { data: detail, error } = useAnswer<ServiceDetail>(`service?${new URLSearchParams({ id })}`, version);
  const tab = Object.keys(TABS).find((one) => one === params.get("tab")) ?? "overview";
  return (
    <>
      <header class="service-head">
        <div class="spread">
          <Icon name={kind} />
          <h1>{name}</h1>
          <span class={`badge ${kind}`}>{kind}</span>
          <code class="muted">{id}</code>
          <a class="button end" href={linkTo("diagram", { focus: id })}>
            <Icon name="focus" /> Show in diagram
          </a>
        </div>
        {description && <p>{description}</p>}
        <nav class="tabs" aria-label="Parts of the service">
          {Object.entries(TABS).map(([one, label]) => (
            <a href={serviceLink(id, { tab: one })} aria-current={one === tab ? "page" : undefined}>
              {label}
            </a>
          ))}
        </nav>
      </header>
      <div class="page">
        {!detail ? (
          <Pending error={error} />
        ) : tab === "lineage" ? (
          <LineageTab detail={detail} params={params} />
        ) : tab === "source" ? (
          <SourceTab detail={detail} line={Number(params.get("line"))} />
        ) : tab === "run" ? (
          <RunTab detail={detail} params={params} />
        ) : (
          <OverviewTab overview={overview} detail={detail} />
        )}
      </div>
    </>
  );
}

function SourceTab({
  detail: { file, source },
  line,
}: {
  readonly detail: ServiceDetail;
  readonly line: number;
}): VNode {
  return source ? (
    <Card title={file}>
      <Code label="Source" tokens={source} line={line} />
    </Card>
  ) : (
    <Empty icon="key" title="The source is withheld">
      It names something that the access rules hide from you.
    </Empty>
  );
}
