import { assertObjectType } from "graphql";
import { beforeAll, describe, expect, test } from "vitest";
import { jsonSchemaFiles } from "../../../codegen/generate/json-schema/json-schema-files.js";
import { writeDataspace } from "../../support/dataspace.js";
import { serve } from "../../support/served.js";
import { everyField, schemasOf, validator, ZOO } from "./support.js";

describe("a schema with every kind of content", () => {
  let files: Map<string, string>;
  let data: Record<string, Record<string, unknown>[]>;
  let faultIn: ReturnType<typeof validator>;

  beforeAll(async () => {
    files = new Map(jsonSchemaFiles(await schemasOf(ZOO)));
    faultIn = validator(files.get("json-schema/ZooAnimal.schema.json"));
    const served = await serve(ZOO);
    const all = everyField(assertObjectType(served.schema.getType("ZooAnimal")), 2);
    const response = await served.graphql(`{ animals ${all} livestock { tag } keys: animals { id name } }`);
    await served.close();
    expect(response.errors).toBeUndefined();
    data = response.data;
  });

  test("accepts what the gateway answers", () => {
    expect(data.animals).toMatchObject([
      { price: { value: "12.5", currency: "US_D" }, weight: [40, null], young: { next: { size: 2 } } },
      { cage: null, gate: ["A", "B"], born: null, scores: [] },
    ]);
    expect(data.animals!.map(faultIn)).toEqual([undefined, undefined]);
  });

  test.each<[string, object, string]>([
    ["an unknown field", { colour: "red" }, ""],
    ["a missing inherited element", { name: undefined }, ""],
    ["a missing attribute", { id: undefined }, ""],
    ["null where nothing is nillable", { speed: null }, "/speed"],
    ["one item in place of a list", { meal: { food: "hay" } }, "/meal"],
    ["a wrong field in a repeating anonymous element", { meal: [{ food: 1 }] }, "/meal/0/food"],
    ["a missing member of xs:all", { meal: [{ at: "07:30:00" }] }, "/meal/0"],
    ["more than maxOccurs", { meal: Array(3).fill({ food: "hay" }) }, "/meal"],
    ["null among items that are not nillable", { toy: [null] }, "/toy/0"],
    ["both branches of a choice", { field: "North" }, "/field"],
    ["both branches of a choice, one as a list", { gate: ["A"] }, "/gate"],
    ["a fault deep in a recursive type", { young: { size: 1, next: { size: 128 } } }, "/young/next/size"],
    ["a value outside an enumeration", { price: { value: "1", currency: "US-D" } }, "/price/currency"],
    ["a number outside an enumeration", { legs: 3 }, "/legs"],
    ["text that is too short", { name: "B" }, "/name"],
    ["text that is too long", { name: "Buttercup" }, "/name"],
    ["text against a subtraction in the base's pattern", { code: "xa7" }, "/code"],
    ["text against the type's own pattern", { code: "xyz7" }, "/code"],
    ["a decimal as a number", { price: { value: 12.5 } }, "/price/value"],
    ["a decimal with an exponent", { price: { value: "1e2" } }, "/price/value"],
    ["too many fraction digits", { price: { value: "0.125" } }, "/price/value"],
    ["too many digits", { price: { value: "123.45" } }, "/price/value"],
    ["a negative decimal", { price: { value: "-1" } }, "/price/value"],
    ["a double as text", { speed: "12.5" }, "/speed"],
    ["a double at an exclusive bound", { speed: 0 }, "/speed"],
    ["an integer with a fraction", { hairs: "1.5" }, "/hairs"],
    ["a boolean as a number", { tame: 1 }, "/tame"],
    ["a date with more after it", { born: "2019-03-01T00:00:00" }, "/born"],
    ["a wrong item of a list type", { scores: ["1"] }, "/scores/0"],
    ["another type's name", { __typename: "FarmAnimal" }, "/__typename"],
  ])("rejects %s", (_, change, path) => {
    expect(faultIn(JSON.parse(JSON.stringify({ ...data.animals![0], ...change })))).toBe(path);
  });

  test("keeps one local name in two namespaces apart", () => {
    const farmFault = validator(files.get("json-schema/FarmAnimal.schema.json"));
    expect(data.livestock!.map(farmFault)).toEqual([undefined, undefined]);
    expect(farmFault(data.animals![0])).toBe("");
    expect(faultIn(data.livestock![0])).toBe("");
  });

  test("describes a key", () => {
    const keyFault = validator(files.get("json-schema/ZooAnimal.key.schema.json"));
    expect(data.keys!.map(keyFault)).toEqual([undefined, undefined]);
    expect([{ id: 1 }, { id: "1", name: "Bo" }, { id: 1, name: "Bo", legs: 4 }].map(keyFault)).toEqual([
      "",
      "/id",
      "",
    ]);
    expect(files.has("json-schema/FarmAnimal.key.schema.json")).toBe(false);
  });

  test("keeps documentation as it was written", () => {
    const { description } = JSON.parse(files.get("json-schema/ZooAnimal.schema.json")!);
    expect(description).toBe("Says <moo> & */ more.");
  });
});

test("an empty dataspace has no schemas", async () => {
  expect(jsonSchemaFiles(await schemasOf(writeDataspace({})))).toEqual([]);
});
