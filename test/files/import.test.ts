import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import type { ImportOptions } from "../../codegen/import/import-options.js";
import { importSource } from "../../codegen/import/import-source.js";
import { writeDataspace } from "../support/dataspace.js";
import { valuesIn } from "./support.js";

async function imported(name: string, content: string, options: Partial<ImportOptions> = {}) {
  const into = writeDataspace({ [name]: content });
  const again = (file = name) => importSource(join(into, file), { into, source: "files", ...options });
  const { warnings } = await again();
  const schema = readFileSync(join(into, "files/schemas/prices.xsd"), "utf8");
  const types = [...schema.matchAll(/name="([^"]+)" type="xs:(\w+)"/g)].map(
    ([, field, type]) => `${field}:${type}`,
  );
  return { into, again, warnings, types: types.join(" "), values: await valuesIn(into, {}, "files/prices") };
}

describe("importing a file", () => {
  it("infers types, and keeps codes as text", async () => {
    const { types, values } = await imported(
      "prices.csv",
      "zip,phone,n,big,Unit Price,on,at,ok\n02116,+4930123,1,3000000000,1,2024-01-02,2024-01-02,TRUE\n10115,+1555,,2,2.50,2024-02-03,2024-01-02 09:30,false\n",
    );
    expect(types).toBe(
      "zip:string phone:string n:int big:long Unit_Price:decimal on:date at:dateTime ok:boolean",
    );
    expect(values).toBe(
      "02116|+4930123|1|3000000000|1|2024-01-02|2024-01-02T00:00:00|true / 10115|+1555|2|2.5|2024-02-03|2024-01-02T09:30:00|false",
    );
  });

  it("finds the delimiter and the header, and says what it passed over", async () => {
    expect(await imported("prices.csv", "Prices, net\n\nname;price\na;1,5\nb;1.200,25\nc;3\n")).toMatchObject(
      {
        values: "a|1.5 / b|1200.25 / c|3",
        warnings: [expect.stringContaining("header is on line 3")],
      },
    );
  });

  it("warns of a value that makes text of a column", async () => {
    const content = "name,price\na,1\nb,n/a\nc,2\n";
    expect((await imported("prices.csv", content)).warnings).toEqual([
      expect.stringContaining('line 3: "n/a"'),
    ]);
    expect((await imported("prices.csv", content, { nullValues: ["n/a"] })).types).toBe(
      "name:string price:int",
    );
  });

  it.each([
    ["a,on\nx,01/02/2024\n", "--date-order", { dateOrder: "DMY" }, "x|2024-02-01"],
    ["a;b\nx;1.234\n", "--decimal-separator", { decimalSeparator: "," }, "x|1234"],
    ["x,1\ny,2\n", "--no-header", { header: false }, "x|1 / y|2"],
  ] as const)("asks about %j", async (content, option, options, values) => {
    await expect(imported("prices.csv", content)).rejects.toThrow(option);
    expect((await imported("prices.csv", content, options)).values).toBe(values);
  });

  it("reads fixed widths", async () => {
    expect(await imported("prices.txt", "skuprice\n007  1.5\n", { widths: [3, 5] })).toMatchObject({
      types: "sku:string price:decimal",
      values: "007|1.5",
    });
  });

  it.each([
    [
      '<all xmlns="urn:p"><p id="01"><n>1</n><n>2.5</n></p><p id="2"/></all>',
      "n:decimal id:string",
      "01|1|2.5 / 2",
    ],
    [
      '<shop open="true"><name>A</name><tag k="1">x</tag></shop>',
      "name:string k:int open:boolean",
      "true|1|A|x",
    ],
  ])("infers the schema of %s", async (content, types, values) => {
    expect(await imported("prices.xml", content)).toMatchObject({ types, values });
  });

  it("follows a changed file, and leaves the source's other files", async () => {
    const { into, again } = await imported("prices.csv", "a,b\nx,1\n");
    writeFileSync(join(into, "other.csv"), "c\ny\n");
    await again("other.csv");
    expect((await again()).changes).toEqual([]);
    writeFileSync(join(into, "prices.csv"), "a,b,c\nx,1.5,z\n");
    await again();
    expect(await valuesIn(into, {}, "files/prices")).toBe("x|1.5|z");
    expect(await valuesIn(into, {}, "files/other")).toBe("y");
  });

  it("names a file outside the dataspace in the configuration, and writes nothing when it fails", async () => {
    const outside = writeDataspace({ "prices.csv": "a,b\nx,1\n", "bad.csv": "a,b\nx\n" });
    const into = join(outside, "shop");
    await expect(importSource(join(outside, "bad.csv"), { into, source: "files" })).rejects.toThrow(
      "bad.csv, line 2",
    );
    expect(existsSync(into)).toBe(false);
    await importSource(join(outside, "prices.csv"), { into, source: "files" });
    expect(await valuesIn(into, {}, "files/prices")).toBe("x|1");
  });
});
