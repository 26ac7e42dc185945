import { symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import iconv from "iconv-lite";
import { describe, expect, it } from "vitest";
import { openDataspace } from "../../src/index.js";
import { writeDataspace } from "../support/dataspace.js";
import { itemsDataspace, PROLOG, valuesIn } from "./support.js";

const COLUMNS = "sku name price:decimal since:date";
const HEADER = "sku,name,price,since\n";
const CLEAN = `${HEADER}007,Café €,1234.5,2024-03-25\n012,Tent,2,2024-01-02\n`;
const VALUES = "007|Café €|1234.5|2024-03-25 / 012|Tent|2|2024-01-02";
const settings = (file: object, more = {}) => ({
  config: { services: { "ld:items.ds": { file, ...more } } },
});
const csv = (content: string | Uint8Array, attributes = 'hasHeader="true" delimiter=","') =>
  itemsDataspace(`<delimitedFile file="ld:a.csv" ${attributes}/>`, COLUMNS, { "a.csv": content });

describe("a delimited file", () => {
  it.each([
    ["clean", CLEAN],
    ["with a byte-order mark and CRLF", `\ufeff${CLEAN.replaceAll("\n", "\r\n")}`],
    ["in UTF-16 with tabs", iconv.encode(CLEAN.replaceAll(",", "\t"), "utf-16")],
    ["in windows-1252", iconv.encode(CLEAN, "windows-1252")],
    ["with a title and empty rows", `Our "best" prices\n\n${CLEAN.replace("012", ",,,\n\n012")}\n\x1a`],
    [
      "with other headers",
      'Since, PRICE ,extra,Name,SKU\n2024-03-25,1234.50,x, "Café €",007\n2024-01-02,2,,Tent,012',
    ],
    [
      "from Germany",
      "sep=;\nsku;name;price;since\n007;Café €;1.234,5;25.03.2024\n012;Tent;2,000;02.01.2024\n",
    ],
    ["from the US", `${HEADER}007,Café €,"1,234.50",3/25/2024\n012,Tent,2,1/2/2024 12:00 AM\n`],
    ["with months' names", `${HEADER}007,Café €,1.2345E+03,25-Mar-2024\n012,Tent,2,"January 2, 2024"\n`],
  ])("is read %s", async (_, content) => {
    expect(await valuesIn(csv(content))).toBe(VALUES);
  });

  it.each([
    [`${HEADER}1,a,1,01/02/2024`, /line 2: .*"since".*dateOrder/],
    [`${HEADER}1,a,1,13/02/2024\n2,b,1,02/13/2024`, /line 3: .*"since"/],
    ["sku;name;price;since\n1;a;1.234;", /line 2: .*1\.234 or as 1234.*decimalSeparator/],
    [`${HEADER}1,a,1.5,\n2,b,"1,5",`, /line 3: .*decimal separator/],
    [`${HEADER}1,a,1.23457E+12,`, /line 2: .*digits may have been lost/],
    [`${HEADER}1,"a\nb",1,\n\n2,b,n/a,`, /line 5: .*"price".*n\/a/],
    [`${HEADER}1,a,1,5,2024-01-01`, /line 2: Expected 4 fields, but found 5/],
    [`${HEADER}1,a`, /line 2: Expected 4 fields, but found 2/],
    [`${HEADER}1,a,1,\n2,"b,1,\n3,c,1,\n`, /line 3: A quote is opened/],
    [`Title\n${HEADER}1,12" pipe,1,`, /line 3: A quote stands/],
    [`${CLEAN}${CLEAN}`, /line 4: The header is repeated/],
    [`${CLEAN}Total,,1236.5,`, /line 4: .*totalRow/],
    ["sku,name,cost,since\n", /line 1: The header has no column "price"/],
    [iconv.encode(`${HEADER}1,Палатка,1,`, "windows-1251"), /line 2: .*set encoding/],
    ["", /line 1: The file has no header/],
  ])("is refused where it could be misread: %#", async (content, message) => {
    await expect(valuesIn(csv(content))).rejects.toThrow(new RegExp(`^a\\.csv, ${message.source}`));
  });

  it("follows its settings", async () => {
    const content = iconv.encode(`${HEADER}1,12" Щ,1.234,01/02/2024\n2,b,n/a,\nTotal,,,`, "windows-1251");
    const file = {
      encoding: "windows-1251",
      quote: "",
      decimalSeparator: ",",
      dateOrder: "MDY",
      nullValues: ["n/a"],
      totalRow: "skip",
    };
    expect(await valuesIn(csv(content), settings(file))).toBe('1|12" Щ|1234|2024-01-02 / 2|b');
  });

  it("is read by position without a header", async () => {
    expect(await valuesIn(csv(CLEAN.slice(HEADER.length), 'hasHeader="false"'))).toBe(VALUES);
  });

  it("keeps characters and line ends whole across chunks", async () => {
    const rows = Array.from({ length: 6000 }, (_, n) => `${n},😀é,,\r\n`).join("");
    const expected = Array.from({ length: 6000 }, (_, n) => `${n}|😀é`).join(" / ");
    expect(await valuesIn(csv(HEADER + rows))).toBe(expected);
    await expect(valuesIn(csv(iconv.encode(`${HEADER}${rows}x`, "utf-16")))).rejects.toThrow("line 6002:");
  });

  it("is read again when it changes", async () => {
    const directory = csv(CLEAN);
    const dataspace = await openDataspace(directory);
    const total = async () => (await dataspace.xquery(`${PROLOG} sum(f:items()/price)`)).toXml();
    expect(await total()).toBe("1236.5");
    writeFileSync(join(directory, "a.csv"), "price;sku;name;since\n1,25;1;a;\n");
    expect(await total()).toBe("1.25");
  });

  it("must keep to its key", async () => {
    await expect(valuesIn(csv(`${CLEAN}007,Again,1,`), settings({}, { key: "sku" }))).rejects.toThrow(
      "line 4: The key (sku) is the same as on line 2.",
    );
  });
});

describe("a fixed-width file", () => {
  const lines = "007 Café €  1234.52024-03-25\n\n012 Tent         22024-01-02\n";
  const sizes = Object.entries({ sku: 4, name: 8, price: 6, since: 10 })
    .map(([name, size]) => `<field xpath="${name}"><extension nativeSize="${size}"/></field>`)
    .join("");

  it("takes its widths from an attribute or from its fields", async () => {
    expect(await valuesIn(csv(lines, 'fixedLength="4,8,6,10"'))).toBe(VALUES);
    const source = `<delimitedFile file="a.txt" fixedLength="true"/>${sizes}`;
    expect(await valuesIn(itemsDataspace(source, COLUMNS, { "a.txt": lines }))).toBe(VALUES);
  });

  it("is refused without widths, or with text past them", async () => {
    await expect(valuesIn(csv(lines, 'fixedLength="true"'))).rejects.toThrow("needs a width for each column");
    await expect(valuesIn(csv(lines, 'widths="4 8 6 9"'))).rejects.toThrow("line 1: The line goes on");
  });
});

describe("an XML file", () => {
  const xml = (content: string) => itemsDataspace('<xmlFile file="a.xml"/>', COLUMNS, { "a.xml": content });

  it("gives the records below its root, typed", async () => {
    const content =
      "<all><about/><item><price> 01.50 </price><sku>007</sku></item><more><item><name><![CDATA[a]]>b</name></item></more></all>";
    expect(await valuesIn(xml(content))).toBe("007|1.5 / ab");
    expect(await valuesIn(xml("<all/>"))).toBe("");
  });

  it.each([
    ["<all>\n<item><price>1,5</price></item></all>", /line 2: .*price/],
    ["<all>\n<item><cost>1</cost></item></all>", /line 2: .*cost/],
    ['<all xmlns="urn:other">\n<item/></all>', /line 2: .*urn:other/],
    ["<all>\n<thing/></all>", /line 2: The file has no element "item"/],
    ["<all><item/>\n<item>", /line 2: The XML is not well-formed/],
    ['<!DOCTYPE all [<!ENTITY e "x">]>\n<all><item><sku>&e;</sku></item></all>', /line 2: .*entity/],
  ])("is refused: %s", async (content, message) => {
    await expect(valuesIn(xml(content))).rejects.toThrow(message);
  });
});

describe("a path outside the dataspace", () => {
  const outside = join(writeDataspace({ "b.csv": CLEAN }), "b.csv");
  const naming = (path: string) => itemsDataspace(`<delimitedFile file="${path}"/>`, COLUMNS, {});

  it("is refused in a pragma, and behind a link", async () => {
    const linked = naming("link.csv");
    symlinkSync(outside, join(linked, "link.csv"));
    for (const directory of [
      linked,
      naming(outside),
      naming(`../${outside.split(/[\\/]/).slice(-2).join("/")}`),
    ])
      await expect(valuesIn(directory)).rejects.toThrow("no file inside the dataspace");
  });

  it("is read where the configuration names it", async () => {
    expect(await valuesIn(naming("C:\\data\\b.csv"), settings({ path: outside }))).toBe(VALUES);
  });
});
