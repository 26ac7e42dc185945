import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { run } from "../bin/command.js";
import { writeDataspace } from "../support/dataspace.js";
import { MINT, start } from "./dataspaces.js";
import { hangUp, LINK, listen } from "./subgraphs.js";

async function check(sdl?: string) {
  const down = await listen(hangUp);
  onTestFinished(down.close);
  const file = sdl && join(writeDataspace({ "shop.graphql": LINK + sdl }), "shop.graphql");
  const config = `name: mint\nsubgraphs:\n  shop: ${JSON.stringify({ url: down.url, schema: file })}`;
  const { code, stdout } = await run(
    "check",
    MINT,
    "--json",
    "--config",
    join(writeDataspace({ "c.yaml": config }), "c.yaml"),
  );
  return { code, diagnostics: JSON.parse(stdout).diagnostics };
}

it("schema --subgraph prints what _service gives", async () => {
  const [{ code, stdout }, { sdl }] = await Promise.all([run("schema", MINT, "--subgraph"), start(MINT)]);
  expect([code, stdout]).toEqual([0, await sdl()]);
  expect(stdout).toContain('type Coin @key(fields: "id")');
});

it("check reports what does not compose, from an SDL file", async () => {
  expect(
    await check('scalar BigInt type Coin @key(fields: "id") { id: BigInt!, name: String! }'),
  ).toMatchObject({
    code: 1,
    diagnostics: [
      {
        severity: "error",
        code: "COMPOSITION_FAILED",
        line: 2,
        message: expect.stringMatching(/"Coin.name".*"mint" and "shop"/),
      },
    ],
  });
});

it("check only warns of a subgraph that is down", async () => {
  expect(await check()).toMatchObject({
    code: 0,
    diagnostics: [{ severity: "warning", code: "SOURCE_UNAVAILABLE", line: 3 }],
  });
});
