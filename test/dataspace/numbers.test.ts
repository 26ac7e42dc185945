import { expect, it } from "vitest";
import { readConfigFile } from "../../src/dataspace/config/read-config.js";

function read(text: string) {
  const messages: string[] = [];
  const { config } = readConfigFile({ path: "dataspace.yaml", text }, ({ message }) =>
    messages.push(message),
  );
  return { config, messages };
}

it("reads whole numbers from a YAML file", () => {
  const { config, messages } = read(`
limits: { maxNodes: 5 }
cache: { maxBytes: 6, timeoutMs: 7 }
webServices: { rates: { url: "http://127.0.0.1/", concurrency: 2, retries: 0, maxResponseBytes: 9 } }`);
  expect(messages).toEqual([]);
  expect([config.limits.maxNodes, config.cache.maxBytes, config.cache.timeoutMs]).toEqual([5, 6, 7]);
  expect(config.webServices.get("rates")).toMatchObject({ concurrency: 2, retries: 0, maxResponseBytes: 9 });
});

it("refuses other values where a whole number belongs", () => {
  expect(read("cache: { maxBytes: 1.5, timeoutMs: soon }").messages).toEqual([
    '"cache.timeoutMs" must be a number.',
    '"cache.maxBytes" must be a whole number.',
  ]);
});
