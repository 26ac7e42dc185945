import { beforeAll, describe, expect, it } from "vitest";
import { linkQuery } from "../../src/dataspace/load/ad-hoc.js";
import type { Model } from "../../src/dataspace/model/model.js";
import { berth, KEY, leaf, load, pragma, xsd } from "./harbour.js";

describe("linkQuery", () => {
  let model: Model;
  beforeAll(async () => {
    model = await load({
      ...berth(KEY, `${pragma('visibility="protected"')} declare function b:inner() { 1 };`),
      "spare.xsd": xsd("urn:spare", leaf("Spare")),
      "broken.xsd": "<xs:schema",
    });
  });

  it.each([
    ['"ld:depot/BERTH"', ["BERTH", "BERTH_KEY"]],
    ['"ld:depot/BERTH" at "ld:depot/schemas/BERTH.xsd"', ["BERTH"]],
    ['"urn:spare"', ["Spare"]],
  ])("imports the schema %s", (target, elements) => {
    const { schemas } = linkQuery(model, `import schema ${target}; 1`);
    expect(
      schemas
        .elements()
        .map(({ name }) => name.local)
        .sort(),
    ).toEqual(elements);
  });

  it.each([
    ["1 +\r\n  $x", "XPST0008", 2],
    ["\n\n1 +", "XPST0003", 3],
    ["", "XPST0003", 1],
    ['declare namespace b = "ld:depot/BERTH";\nb:inner()', "XPST0017", 2],
    ['import schema "urn:none"; 1', "XQST0059", 1],
    ['import schema "urn:other" at "spare.xsd"; 1', "XQST0059", 1],
  ])("refuses %j with %s", (text, code, line) => {
    expect(() => linkQuery(model, text)).toThrow(
      expect.objectContaining({ code, location: expect.objectContaining({ line }) }),
    );
  });

  it("refuses a broken schema every time", () => {
    for (let time = 0; time < 2; time++) {
      expect(() => linkQuery(model, 'import schema "urn:b" at "broken.xsd"; 1')).toThrow(
        expect.objectContaining({ location: expect.objectContaining({ file: "broken.xsd" }) }),
      );
    }
  });

  it("limits the size", () => {
    expect(() => linkQuery(model, "1".padEnd(1_000_001))).toThrow(
      expect.objectContaining({ code: "LIMIT_EXCEEDED" }),
    );
  });
});
