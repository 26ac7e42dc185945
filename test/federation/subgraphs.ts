import { once } from "node:events";
import { createServer, type RequestListener } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { composeServices as composeWithApollo } from "@apollo/composition";
import { composeServices as composeWithGuild } from "@theguild/federation-composition";
import { buildASTSchema, graphql, parse } from "graphql";

export const LINK = `extend schema @link(url: "https://specs.apollo.dev/federation/v2.3",
  import: ["@key", "@external", "@requires", "@shareable", "@override"])\n`;

export async function listen(handler: RequestListener) {
  // Other gateways do not repeat a request that meets an idle connection as it closes.
  const server = createServer({ keepAliveTimeout: 0 }, handler).listen(0, "127.0.0.1");
  await once(server, "listening");
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/graphql`,
    close: () => server.close().closeAllConnections(),
  };
}

export async function post(url: string, body: object | string, headers: object = {}) {
  const response = await fetch(url, {
    method: "POST",
    headers: { "content-type": "application/json", ...headers },
    body: typeof body === "string" ? body : JSON.stringify(body),
  });
  return JSON.parse(await response.text());
}

export const hangUp: RequestListener = (request) => void request.socket.destroy();

/** A subgraph whose `sdl` can be changed, and whose `fault`, when set, answers in its place. */
export async function mockSubgraph(sdl: string, entities: string, root: object) {
  const state = {
    sdl,
    fault: undefined as RequestListener | undefined,
    /** Those for data. */
    requests: [] as { headers: Record<string, unknown>; query: string }[],
  };
  const server = await listen(async (request, response) => {
    if (state.fault) return state.fault(request, response);
    const { query, variables } = JSON.parse(await text(request));
    response.setHeader("content-type", "application/json");
    if (query.includes("_service"))
      return response.end(JSON.stringify({ data: { _service: { sdl: LINK + state.sdl } } }));
    state.requests.push({ headers: request.headers, query });
    const added = `scalar _Any union _Entity = ${entities} extend type Query { _entities(representations: [_Any!]!): [_Entity]! }`;
    const schema = buildASTSchema(parse(sdl + added), { assumeValid: true });
    return response.end(
      JSON.stringify(await graphql({ schema, source: query, variableValues: variables, rootValue: root })),
    );
  });
  return Object.assign(state, server);
}

/** Each composer's supergraph. Throws what it objects to. */
export function composeBothWays(subgraphs: Record<string, { sdl: string; url?: string }>) {
  const services = () =>
    Object.entries(subgraphs).map(([name, { sdl, url = name }]) => ({ name, url, typeDefs: parse(sdl) }));
  const [apollo, guild] = [composeWithApollo(services()), composeWithGuild(services())].map(
    ({ errors, supergraphSdl }) => {
      if (errors?.length) throw new Error(errors.map(({ message }) => message).join("\n"));
      return supergraphSdl!;
    },
  );
  return { apollo: apollo!, guild: guild! };
}

export const codesOf = ({ errors = [] }: { errors?: { extensions: { code: string } }[] }) => [
  ...new Set(errors.map(({ extensions }) => extensions.code)),
];
