import type { VNode } from "preact";
import type { Problem, Problems } from "../protocol.js";
import type { Loaded } from "./api.js";
import { Card, counted, Empty, Pending } from "./parts.js";
import { serviceLink } from "./place.js";

export function ProblemsView({ data, error }: Loaded<Problems>): VNode {
  if (!data) return <Pending error={error} />;
  const { problems, refusal } = data;
  if (problems.length + refusal.length === 0) {
    return (
      <Empty icon="check" title="No problems">
        <code>dataspace check</code> has nothing to tell you about this dataspace.
      </Empty>
    );
  }
  const errors = problems.filter(({ severity }) => severity === "error").length;
  return (
    <div class="page">
      <h1>Problems</h1>
      <ProblemList title="Not reloaded: the last good version is still being served" problems={refusal} />
      <ProblemList
        title={`${counted(errors, "error")}, ${counted(problems.length - errors, "warning")}`}
        problems={problems}
      />
    </div>
  );
}

function ProblemList({
  title,
  problems,
}: {
  readonly title: string;
  readonly problems: readonly Problem[];
}): VNode | null {
  if (problems.length === 0) return null;
  return (
    <Card title={title}>
      <ul class="rows">
        {problems.map(({ severity, code, message, file, line, column, service, excerpt }) => {
          const place = file && <code>{`${file}:${line}:${column}`}</code>;
          return (
            <li>
              <div class="spread">
                <span class={`badge ${severity}`}>{severity}</span>
                {service ? <a href={serviceLink(service, { tab: "source", line })}>{place}</a> : place}
                <code class="muted end">{code}</code>
              </div>
              <p>{message}</p>
              {excerpt && <pre class="excerpt">{excerpt}</pre>}
            </li>
          );
        })}
      </ul>
    </Card>
  );
}
