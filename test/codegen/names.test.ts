import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { fileStem, NamePool, namePart, xmlName } from "../../codegen/import/names.js";
import { plural } from "../../codegen/import/plural.js";
import { isNCName } from "../../src/xml/names.js";

const unescaped = (name: string) =>
  name.replace(/_x([0-9A-F]{4})_/gi, (_, hex) => String.fromCharCode(parseInt(hex, 16)));

const anyName = fc.string({
  minLength: 1,
  unit: fc.oneof(
    fc.constantFrom("_", "x", "_x0020", "_x0020_", " ", "a"),
    fc.string({ unit: "binary", maxLength: 2, minLength: 1 }),
  ),
});

describe("xmlName", () => {
  it.each([
    ["order items", "order_x0020_items"],
    ["2fa", "_x0032_fa"],
    ["a:b", "a_x003A_b"],
    ["pos_x", "pos_x"],
    ["_x0020_", "_x005F_x0020_"],
    ["größe", "größe"],
    ["😀", "_xD83D__xDE00_"],
  ])("writes %s as %s", (name, expected) => expect(xmlName(name)).toBe(expected));

  it("always gives an XML name from which the original can be read", () => {
    fc.assert(
      fc.property(anyName, (name) => isNCName(xmlName(name)) && unescaped(xmlName(name)) === name),
      { seed: 1, numRuns: 2000 },
    );
  });
});

it.each([
  ["album", "Album"],
  ["invoice_line", "InvoiceLine"],
  ["order items", "OrderItems"],
  ["ORDER_LINE", "ORDER_LINE"],
  ["InvoiceLine", "InvoiceLine"],
])("puts %s after a verb as %s", (name, expected) => expect(namePart(name)).toBe(expected));

describe("fileStem", () => {
  it.each([
    ["../up", "_x002E_._x002F_up"],
    ["a\\b", "a_x005C_b"],
    ["con", "_x0063_on"],
    ["contact", "contact"],
  ])("writes %s as %s", (name, expected) => expect(fileStem(name)).toBe(expected));

  it("fits a file system's limit", () => {
    expect(Buffer.byteLength(`${fileStem("?".repeat(63))}_99_KEY.xsd`)).toBeLessThan(255);
  });
});

it("keeps names apart that differ only in case", () => {
  const pool = new NamePool(["taken"]);
  expect(["Item", "item", "ITEM", "Taken"].map((name) => pool.claim(name))).toEqual([
    "Item",
    "item_2",
    "ITEM_3",
    "Taken_2",
  ]);
});

it("puts a name's last word in the plural", () => {
  const pairs = `Track:Tracks InvoiceLine:InvoiceLines ORDER_LINE:ORDER_LINES Category:Categories Day:Days Users:Users
    Address:Addresses Addresses:Addresses OrderStatus:OrderStatuses Menus:Menus Box:Boxes Batch:Batches Epoch:Epochs
    SalesPerson:SalesPeople People:People Child:Children Human:Humans Analysis:Analyses Shelf:Shelves Staff:Staff
    Metadata:Metadata Log2024:Log2024List Café:CaféList 客户:客户List`;
  for (const [one, many] of pairs.split(/\s+/).map((pair) => pair.split(":")))
    expect(plural(one!)).toBe(many);
});
