import { expect } from "vitest";

export async function postGraphql(url: string, body: object, headers: Record<string, string> = {}) {
  const response = await fetch(`${url}/graphql`, {
    method: "POST",
    headers: { "content-type": "application/json", ...headers },
    body: JSON.stringify(body),
  });
  return JSON.parse(await response.text());
}

/** Only Yoga reads this media type, so graphql-js writes all of the response. */
export const THROUGH_YOGA = { "content-type": "application/graphql+json" };

/** Sends a query to the compiled writer and to graphql-js, and demands the same response. A mutation goes once. */
export async function postToBothWriters(
  url: string,
  body: { query: string; variables?: object },
  headers: Record<string, string> = {},
) {
  const response = await postGraphql(url, body, headers);
  if (!/^\s*(query|\{)/.test(body.query)) return response;
  const { data, errors } = await postGraphql(url, body, { ...headers, ...THROUGH_YOGA });
  expect(JSON.stringify(response.data)).toBe(JSON.stringify(data));
  // Errors come in the order that they happen. Of several that would each null all the data, only the first shows.
  const comparable = (all: { extensions: { code: string } }[] = []) =>
    new Set(data === null ? all.map(({ extensions }) => extensions.code) : all);
  expect(comparable(response.errors)).toEqual(comparable(errors));
  return response;
}
