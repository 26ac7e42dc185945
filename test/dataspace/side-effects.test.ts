import { expect, it } from "vitest";
import { loadModel } from "../../src/dataspace/load/load.js";
import { writeDataspace } from "../support/dataspace.js";
import { physicalServices } from "../support/physical-services.js";
import { serve } from "../support/served.js";

const files = {
  ...physicalServices([{ source: "db", name: "SHIP", columns: { ID: "int" }, key: ["ID"] }]),
  "Log.ds": `(::pragma xfl <xfl><javaFunction class="a.B"/></xfl>::)
    declare namespace l = "ld:Log";
    declare function l:note($text as xs:string) as xs:int external;
    declare function l:note() as xs:string external;
    declare function l:tick() as xs:int external;`,
  "Desk.ds": `declare namespace d = "ld:Desk"; declare namespace l = "ld:Log";
    declare variable $noted := l:note("prolog");
    declare variable $again := $noted;
    declare function d:even($n as xs:integer) as xs:int? { if ($n eq 0) then () else d:odd($n - 1) };
    declare function d:odd($n as xs:integer) as xs:int? { if ($n eq 0) then l:note("odd") else d:even($n - 1) };
    declare function d:byVariable() as xs:int { $again };
    declare function d:shadows($noted as xs:int) as xs:int { let $again := $noted return $again };
    declare function d:history() as xs:string { l:note() };
    declare function d:ticks() as xs:int { l:tick() };`,
  // An earlier call waits longer, so calls that overlapped would be noted out of order.
  "log.mjs": `const notes = [];
    let turns = 50, ticks = 0;
    export async function note(text) {
      if (text === undefined) return notes.splice(0).join(" ");
      for (let left = turns--; left > 0; left--) await new Promise(setImmediate);
      return notes.push(text);
    }
    export const tick = () => ++ticks;`,
};
const bindings = { note: "log.mjs", tick: "log.mjs" };
const services = {
  "ld:Log.ds": { bindings, sideEffects: ["note#1"] },
  "ld:Desk.ds": { sideEffects: ["ticks"] },
};

it("spreads through calls, recursion and prolog variables, and no further", async () => {
  const model = await loadModel(writeDataspace(files), { config: { services } });
  const writers = model.services
    .flatMap(({ functions }) => functions)
    .filter(({ hasSideEffects }) => hasSideEffects)
    .map(({ name, writesThrough }) => `${name.local} by ${writesThrough?.name.local}`);
  expect(writers).toEqual([
    "even by note",
    "odd by note",
    "byVariable by note",
    "ticks by ticks",
    "note by note",
  ]);
});

it.each([
  [
    'services:\n  "ld:Log.ds":\n    sideEffects: [tick, noet]',
    3,
    25,
    'no function "noet". Did you mean "note"?',
  ],
  ['services:\n  "ld:Log.ds":\n    sideEffects: ["note#2"]', 3, 19, 'no function "note#2"'],
  ['services:\n  "ld:db/SHIP.ds":\n    sideEffects: [SHIP]', 3, 19, "reads a table or a file"],
  [
    'services:\n  "ld:Log.ds": { sideEffects: [note] }\ncache:\n  functions:\n    "ld:Desk.ds":\n      even: { ttlMs: 1000 }',
    6,
    7,
    "even() cannot be cached: ld:Log.ds lists note() under sideEffects.",
  ],
])("refuses %j", async (yaml, line, column, message) => {
  const { configErrors } = await loadModel(writeDataspace({ ...files, "dataspace.yaml": yaml }));
  expect(configErrors).toMatchObject([{ line, column, message: expect.stringContaining(message) }]);
});

it("makes each call of a bound function, in order", async () => {
  const served = await serve(writeDataspace(files), { config: { services } });
  const ask = (query: string) =>
    served.xquery(`declare namespace l = "ld:Log"; declare namespace d = "ld:Desk"; ${query}`);
  try {
    await ask('for $text in ("a", "a", "b") return l:note($text) + l:note("c")');
    expect(await ask("l:note()")).toBe("a c a c b c");
    expect(await ask("d:ticks(), d:ticks()")).toBe("1 2");

    await ask('declare variable $unread := l:note("first"); l:note("second")');
    expect(await ask("l:note()")).toBe("first second");
    await ask('declare variable $unread := l:note("alone"); 1');
    await served.graphql("mutation { a: byVariable b: byVariable }");
    expect(await ask("l:note()")).toBe("alone prolog prolog");
  } finally {
    await served.close();
  }
});

it("names the setting when a function calls a write that is not listed", async () => {
  const pragma = '(::pragma function <function kind="hasSideEffects"/>::)';
  const log = files["Log.ds"].replace("declare function l:tick", `${pragma} $&`);
  const config = { services: { "ld:Log.ds": { bindings } } };
  const served = await serve(writeDataspace({ ...files, "Log.ds": log }), { config });
  try {
    const { errors } = await served.graphql("{ ticks }");
    expect(errors[0].message).toContain("list it under the sideEffects of ld:Log.ds");
  } finally {
    await served.close();
  }
});
