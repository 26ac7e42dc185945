import { describe, expect, it } from "vitest";
import { closest, didYouMean } from "../../src/common/suggest.js";

describe("closest", () => {
  it.each([
    ["CUSTMER", "CUSTOMER"],
    ["customer", "CUSTOMER"],
    ["ODRER", "ORDER"],
    ["ORDERS", "ORDER"],
    ["PRODUCT", undefined],
    ["y", undefined],
    ["", undefined],
  ])("takes %j for %j", (name, meant) => {
    expect(closest(name, ["CUSTOMER", "ORDER", "ORDER_LINE", "x"])).toBe(meant);
  });

  it("does not depend on the order of the candidates", () => {
    expect([closest("cat", ["hat", "bat"]), closest("cat", ["bat", "hat"])]).toEqual(["bat", "bat"]);
  });
});

it("words a suggestion as a sentence to append", () => {
  expect(didYouMean("totl", ["total"], (name) => `$${name}`)).toBe(' Did you mean "$total"?');
  expect(didYouMean("sum", ["total"])).toBe("");
});
