import { afterAll, expect } from "vitest";
import { createGateway, openDataspace, type GatewayOptions, type OpenOptions } from "../../src/index.js";

export interface Reply {
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- tests reach into JSON of any shape
  data?: any;
  errors?: { message: string; path?: (string | number)[]; extensions: { code: string } }[];
  extensions?: { explain: { statements: { sql: string; rows: number }[]; inMemory: string[] } };
}

const closers: (() => Promise<void>)[] = [];

afterAll(async () => {
  for (const close of closers.splice(0).reverse()) await close();
});

export async function serve(directory: string, options: GatewayOptions & OpenOptions = {}) {
  const dataspace = await openDataspace(directory, options);
  const gateway = await createGateway(dataspace, options);
  const url = await gateway.listen({ port: 0 });
  closers.push(() => dataspace.close(), gateway.close);
  const post = async (query: string, variables?: object, headers = {}) => {
    const response = await fetch(`${url}/graphql`, {
      method: "POST",
      headers: { "content-type": "application/json", ...headers },
      body: JSON.stringify({ query, variables }),
    });
    return (await response.json()) as Reply;
  };
  return { dataspace, gateway, url, post };
}

/** Errors come in the order that they happen. */
const comparable = ({ data, errors }: Reply) => ({
  data,
  errors: errors?.map(({ path, extensions, message }) => `${path} ${extensions.code} ${message}`).sort(),
});

/** Sends every operation over HTTP with pushdown on and off and through both writers, and demands the same reply. */
export async function serveBothWays(directory: string, options: OpenOptions = {}) {
  const pushed = await serve(directory, { ...options, dev: true });
  const plain = await serve(directory, { ...options, dev: true, pushdown: false });
  const ask = async (query: string, variables?: object) => {
    const reply = await pushed.post(query, variables);
    expect(comparable(await plain.post(query, variables))).toEqual(comparable(reply));
    // Asking for explain has graphql-js write all of the reply, in place of the compiled writer.
    const written = await pushed.post(query, variables, { "x-dataspace-explain": "true" });
    expect(JSON.stringify(comparable(written))).toBe(JSON.stringify(comparable(reply)));
    return reply;
  };
  return {
    ...pushed,
    ask,
    async data(query: string, variables?: object) {
      const { data, errors } = await ask(query, variables);
      expect(errors).toBeUndefined();
      return data;
    },
    /** The one error of the reply, as `CODE: message`. */
    async refusal(query: string, variables?: object) {
      const { errors } = await ask(query, variables);
      expect(errors).toHaveLength(1);
      return `${errors![0]!.extensions.code}: ${errors![0]!.message}`;
    },
  };
}
