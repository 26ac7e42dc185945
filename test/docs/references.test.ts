import { join } from "node:path";
import { expect, test } from "vitest";
import { configSchemaText } from "../../codegen/generate/config-schema.js";
import { commandReference } from "../../scripts/command-reference.js";
import { configReference } from "../../scripts/config-reference.js";
import { REGENERATE } from "../../scripts/reference-page.js";
import { ROOT } from "../support/command-line.js";

const configuration = await configReference();

test.each([
  ["configuration.md", configuration],
  ["commands.md", await commandReference()],
])(`%s is current; \`${REGENERATE}\` writes it`, async (page, text) => {
  await expect(text).toMatchFileSnapshot(join(ROOT, "docs/reference", page));
});

test("the configuration reference has the description of every setting", () => {
  const descriptions: string[] = [];
  JSON.parse(configSchemaText(), (key, value) => {
    if (key === "description") descriptions.push(value);
    return value;
  });
  expect(descriptions.length).toBeGreaterThan(100);
  expect(descriptions.filter((description) => !configuration.includes(description))).toEqual([]);
});
