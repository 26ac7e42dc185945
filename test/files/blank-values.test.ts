import { join } from "node:path";
import { expect, it } from "vitest";
import { importSource } from "../../codegen/import/import-source.js";
import { writeDataspace } from "../support/dataspace.js";
import { serve } from "../support/served.js";

const SHIPS = `<ships>
  <ship crew="3"><tons>9</tons><draft unit="m">2</draft><note>old</note></ship>
  <ship crew=""><tons/><draft unit="m"/><note/></ship>
</ships>`;

it.each([
  [1, { crew: "3", tons: "9", draft: { value: "2" } }, { crew: "", tons: "", draft: { value: "" } }],
  [2, { crew: 3, tons: 9, draft: { value: 2 } }, { crew: null, tons: null, draft: { value: null } }],
] as const)("imports empty XML values in edition %i", async (edition, full, empty) => {
  const into = writeDataspace({});
  await importSource(join(writeDataspace({ "ships.xml": SHIPS }), "ships.xml"), {
    into,
    source: "files",
    edition,
  });
  const served = await serve(into);
  try {
    expect(await served.graphql("{ ships { crew tons draft { value } note } }")).toEqual({
      data: {
        ships: [
          { ...full, note: "old" },
          { ...empty, note: "" },
        ],
      },
    });
  } finally {
    await served.close();
  }
});
