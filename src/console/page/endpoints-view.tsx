import type { VNode } from "preact";
import type { Overview } from "../protocol.js";
import { Card, OutsideLink } from "./parts.js";
import { serviceLink } from "./place.js";

export function EndpointsView({ overview: { maps } }: { readonly overview: Overview }): VNode {
  const address = (path: string): string => new URL(path, location.origin + location.pathname).href;
  return (
    <div class="page">
      <h1>Endpoints</h1>
      <Card title="GraphQL" aside={<OutsideLink href="graphql">Open GraphiQL</OutsideLink>}>
        <p class="inset">
          <code>{address("graphql")}</code>
        </p>
      </Card>
      {maps.map(({ path, wsdl, soapVersion, operations }) => (
        <Card
          key={path}
          title={path}
          aside={
            <>
              <span class="badge">SOAP {soapVersion}</span>
              <OutsideLink href={wsdl}>WSDL</OutsideLink>
            </>
          }
        >
          <p class="inset">
            <code>{address(wsdl)}</code>
          </p>
          <p class="inset chips">
            {operations.map(({ name, service }) => (
              <a class="chip" href={serviceLink(service)} title={service}>
                {name}
              </a>
            ))}
          </p>
        </Card>
      ))}
      {maps.length === 0 && (
        <p class="muted">
          There are no SOAP services. <code>dataspace map</code> makes one.
        </p>
      )}
    </div>
  );
}
