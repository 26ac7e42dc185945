import type { VNode } from "preact";
import type { Field, FieldOrigin, ServiceDetail } from "../../protocol.js";
import { Icon } from "../icon.js";
import { Card, Empty } from "../parts.js";
import { serviceLink } from "../place.js";
import { FieldTable } from "./field-table.js";
import { chosenFunction, FunctionChoice } from "./function-choice.js";

export function LineageTab({
  detail,
  params,
}: {
  readonly detail: ServiceDetail;
  readonly params: URLSearchParams;
}): VNode {
  const functions = detail.functions.filter(({ result }) => result);
  const chosen = chosenFunction(functions, params);
  if (!chosen?.result) {
    return (
      <Empty icon="diagram" title="No fields to trace">
        No function here reads elements that a schema describes.
      </Empty>
    );
  }
  return (
    <Card
      title="Where each field comes from"
      aside={<FunctionChoice service={detail.id} tab="lineage" functions={functions} chosen={chosen} />}
    >
      <FieldTable
        root={chosen.result}
        keyPaths={detail.key}
        heading="Comes from"
        cell={(field) => <Origins field={field} />}
      />
    </Card>
  );
}

function Origins({ field: { lineage, type } }: { readonly field: Field }): VNode | null {
  if (!lineage) return null;
  const { origins, formula, isOpaque } = lineage;
  const hasRows = !type && origins.length > 0;
  return (
    <div class="chips">
      {isOpaque ? (
        <small>{origins.length > 0 ? "made by" : "made by the evaluator"}</small>
      ) : (
        hasRows && <small>rows of</small>
      )}
      {origins.map((origin) => (
        <Origin {...origin} />
      ))}
      {formula !== undefined && <code class="formula">= {formula}</code>}
      {type && !isOpaque && origins.length === 0 && formula === undefined && <small>never set</small>}
    </div>
  );
}

function Origin({ kind, name, source, column, nativeType, service }: FieldOrigin): VNode {
  const content =
    kind === "table" ? (
      <>
        <Icon name="physical" />
        <span class="muted">{source}</span>
        <span>
          {name}
          {column !== undefined && <strong>.{column}</strong>}
        </span>
        {nativeType && <span class="muted">{nativeType}</span>}
      </>
    ) : (
      <span>{kind === "function" ? `${name}()` : `$${name}`}</span>
    );
  return service ? (
    <a class="chip" href={serviceLink(service)} title={service}>
      {content}
    </a>
  ) : (
    <span class="chip">{content}</span>
  );
}
