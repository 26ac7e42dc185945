import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { required } from "../../src/common/errors.js";
import { EngineRequest } from "../../src/execute/request.js";
import { blocks } from "../docs/pages.js";
import { ROOT } from "../support/command-line.js";
import { serve } from "../support/served.js";
import { algebraLines, levelLines, selectionLines } from "./plan-forms.js";

const shown = blocks.filter(({ page }) => page === "docs/internals/architecture.md");
const blockOf = (name: string) =>
  required(
    shown.find(({ mark, language }) => (mark || language) === name),
    `${name} block`,
  ).text;

/** The page breaks long statements into lines. */
const unwrapped = (sql: string) => sql.replaceAll(/\s+/g, " ");

test("the architecture page shows the forms that its query takes in the engine", async () => {
  const retail = await serve(join(ROOT, "dataspaces/retail"));
  onTestFinished(() => retail.close());
  const { engine } = retail.dataspace;
  const [planned, ran] = [vi.spyOn(engine, "plan"), vi.spyOn(EngineRequest.prototype, "run")];
  onTestFinished(() => ran.mockRestore());

  const { statements } = await retail.explain(blockOf("graphql"));
  const field = required(planned.mock.lastCall?.[0].fields[0], "root field");
  const [plan] = required(ran.mock.lastCall, "run");

  expect.soft(selectionLines(field).join("\n")).toBe(blockOf("selection"));
  expect.soft(algebraLines(engine.model, field).join("\n")).toBe(blockOf("algebra"));
  expect.soft(levelLines(plan.variant(true, undefined).level).join("\n")).toBe(blockOf("levels"));
  expect
    .soft(statements.map(({ sql }) => unwrapped(sql)))
    .toEqual(blockOf("sql").split("\n\n").map(unwrapped));
  expect
    .soft(JSON.stringify(await ran.mock.results[0]?.value))
    .toBe(JSON.stringify(JSON.parse(blockOf("rows"))));
});
