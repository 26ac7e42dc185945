import { describe, expect, it } from "vitest";
import { XS } from "../../src/xsd/builtin-types.js";
import { membersOf } from "../../src/xsd/members.js";
import {
  berth,
  codes,
  edit,
  functionNamed,
  KEY,
  keyOf,
  leaf,
  library,
  load,
  pragma,
  problems,
  record,
  tableOf,
  xds,
  xsd,
} from "./harbour.js";

describe("tables", () => {
  it.each(["bea", "oracle"])("are read from pragmas in the %s namespace", async (vendor) => {
    const model = await load(edit(berth(), "depot/BERTH.ds", /ld\.bea\.com"/g, `ld.${vendor}.com" `));
    expect(model.diagnostics).toEqual([]);
    expect(model.services[0]).toMatchObject({
      id: "ld:depot/BERTH.ds",
      namespace: "ld:depot/BERTH",
      name: "BERTH",
    });
    expect(tableOf(model)).toMatchObject({ source: "port", schema: "PORT", name: "berths" });
    expect(
      tableOf(model).columns.map(({ name, type, nullable, autoNumber }) => [
        name,
        type,
        nullable,
        autoNumber,
      ]),
    ).toEqual([
      ["berth no", XS.int, false, { kind: "sequence", name: "PORT.SEQ" }],
      ["pier", XS.string, false, undefined],
      ["depth", XS.decimal, true, undefined],
    ]);
  });

  it("are shared by their procedures", async () => {
    const create = `${pragma('kind="create" visibility="protected"')} declare procedure b:add($p as element(b:BERTH)*) as element(b:BERTH_KEY)* external;`;
    const model = await load(berth(KEY, create));
    expect(tableOf(model, "add")).toBe(tableOf(model));
    expect(functionNamed(model, "add")).toMatchObject({ kind: "create", hasSideEffects: true });
  });

  it("take nullability from the field and their type from the schema, for every service that imports the element", async () => {
    const model = await load({
      ...edit(berth(), "depot/schemas/BERTH.xsd", 'type="xs:decimal" minOccurs="0"', 'type="xs:string"'),
      ...library(
        "a/View",
        `import schema namespace b = "ld:depot/BERTH" at "ld:depot/schemas/BERTH.xsd";
         declare function f:all() as element(b:BERTH)* { b:BERTH()[DEPTH gt 1] };`,
      ),
    });
    const { element, columns } = tableOf(model);
    expect(model.diagnostics).toMatchObject([{ severity: "warning", code: "FIELD_MISMATCH" }]);
    expect(columns[2]?.type).toBe(XS.string);
    expect(columns[2]?.member.optional).toBe(true);
    expect(membersOf(element.type)[2]).toBe(columns[2]?.member);
    expect(functionNamed(model, "all").returns.item).toSatisfy((item) => item.element === element);
  });

  it("keep a restriction of the field's type", async () => {
    const sides = `<xs:element name="PIER"><xs:simpleType><xs:restriction base="xs:string"><xs:enumeration value="N"/></xs:restriction></xs:simpleType></xs:element>`;
    const model = await load(edit(berth(), "depot/schemas/BERTH.xsd", leaf("PIER"), sides));
    expect(tableOf(model).columns[1]?.type.facets.enumeration).toMatchObject([{ value: "N" }]);
  });

  it("warn once for a source that is not configured", async () => {
    const second = Object.entries(berth()).map(([path, text]) => [
      path.replace("depot", "yard"),
      text.replaceAll("depot", "yard"),
    ]);
    const model = await load({ ...berth(), ...Object.fromEntries(second) }, { config: {} });
    expect(problems(model)).toEqual(["warning UNBOUND_SOURCE depot/BERTH.ds:3"]);
  });
});

describe("keys", () => {
  it.each([
    ["the key schema", KEY, ["PIER", "NO"]],
    ["nativeKey", "", ["NO", "PIER"]],
    ["2.x fields", `<key name="K"><field xpath="DEPTH"/><field xpath="NO"/></key>`, ["DEPTH", "NO"]],
  ])("of a table follow %s", async (_, entries, expected) => {
    const model = await load(berth(entries));
    expect(keyOf(model)).toEqual(expected);
    expect(tableOf(model).key.map(({ member }) => member.name.local)).toEqual(expected);
  });

  it("from the configuration become the key of a table only if it has none", async () => {
    const config = { services: { "ld:depot/BERTH.ds": { key: ["DEPTH"] } } };
    const keyless = await load(edit(berth(""), "depot/BERTH.ds", /nativeKey="true"/g, ""), { config });
    expect(tableOf(keyless).key.map(({ name }) => name)).toEqual(["depth"]);
    const keyed = await load(berth(), { config });
    expect(keyOf(keyed)).toEqual(["DEPTH"]);
    expect(tableOf(keyed).key.map(({ name }) => name)).toEqual(["pier", "berth no"]);
  });

  const ship = (field: string, selector = "") => ({
    "Ship.xsd": xsd(
      "urn:ship",
      record("Ship", record("Hull", leaf("Id")) + record("Call", leaf("Port"), 'maxOccurs="unbounded"')) +
        record("Ship_KEY", leaf(field)),
    ),
    "Ship.ds": `${xds('xmlns:s="urn:ship" targetType="s:Ship"', `<key type="s:Ship_KEY">${selector}</key>`)}import schema "urn:ship" at "Ship.xsd";`,
  });

  it.each(["", '<selector xpath="Hull"/>', '<selector xpath="./s:Ship/Hull"/>'])(
    "lie below the root with %j",
    async (selector) => {
      expect(keyOf(await load(ship("Id", selector)))).toEqual(["Hull/Id"]);
    },
  );

  it("cannot be on a repeating element", async () => {
    const model = await load(ship("Port"));
    expect(problems(model)).toEqual(["error REPEATING_KEY Ship.ds:1"]);
    expect(keyOf(model)).toBeUndefined();
  });
});

describe("functions", () => {
  it.each([
    ['<relationshipTarget roleName="NEXT" XDS="ld:depot/BERTH.ds"/>', false],
    [
      '<relationshipTarget roleName="NEXT" XDS="ld:depot/BERTH.ds" minOccurs="0" maxOccurs="unbounded"/>',
      true,
    ],
    ['<relationshipTarget roleName="OTHER" XDS="ld:depot/BERTH.ds"/>', true],
    [
      '<relationshipTarget roleName="NEXT" XDS="ld:x.ds" maxOccurs="9"/><relationshipTarget roleName="NEXT" XDS="ld:depot/BERTH.ds"/>',
      false,
    ],
  ])("navigate with %s to many: %s", async (target, many) => {
    const next = `${pragma('kind="navigate" roleName="NEXT"')} declare function b:next($b as element(b:BERTH)) as element(b:BERTH)* { b:BERTH()[NO eq $b/NO + 1] };`;
    expect(functionNamed(await load(berth(target, next)), "next").returns).toMatchObject({
      many,
      optional: true,
    });
  });

  it.each([
    [pragma('kind="read"'), { kind: "read", visibility: "public", hasSideEffects: false }],
    [pragma('kind="private"'), { kind: "library", visibility: "private" }],
    [pragma('kind="hasSideEffects"'), { kind: "library", hasSideEffects: true }],
    [
      pragma('kind="read" visibility="protected" isPrimary="true"'),
      { visibility: "protected", isPrimary: true },
    ],
    [pragma('visibility="privat"'), { visibility: "protected" }],
    ["", { kind: "library", visibility: "protected" }],
    [pragma("", "<documentation> Deep. </documentation>"), { description: "Deep." }],
    [`(:~\n : Deep.\n : @return one\n :)\n${pragma("")}`, { description: "Deep." }],
    ["(:~ Old. :) (: a note :)", { description: undefined }],
  ])("are described by %j", async (before, traits) => {
    expect(
      functionNamed(await load(berth(KEY, `${before} declare function b:one() { 1 };`)), "one"),
    ).toMatchObject(traits);
  });

  it.each([
    ['<relationalDB name="port"/>', 'kind="library" style="storedProcedure"', "describes its result"],
    ['<javaFunction class="a.B"/>', 'nativeName="go"', "Java"],
    ['<delimitedFile file="a.csv"/>', 'kind="read"', "file whose records no imported schema describes"],
  ])("load with a warning under %s %s", async (source, attributes, reason) => {
    const model = await load(
      library("A", `${xds("", source)}${pragma(attributes)} declare function f:go() external;`),
    );
    expect(codes(model)).toEqual(["warning UNAVAILABLE_FUNCTION"]);
    expect(functionNamed(model, "go").implementation).toEqual({
      kind: "unavailable",
      reason: expect.stringContaining(reason),
    });
  });

  it("may be in another namespace than their file's", async () => {
    const model = await load({
      "lib/text.xfl": `declare namespace t = "lib:lib/text"; declare function t:id($x) { $x };`,
      ...library("A", `declare namespace t = "lib:lib/text"; declare function f:go() { t:id(1) };`),
    });
    expect(model.diagnostics).toEqual([]);
    expect(model.services[1]).toMatchObject({
      id: "ld:lib/text.xfl",
      namespace: "lib:lib/text",
      element: undefined,
    });
  });

  it("cannot be declared by two files, unless private", async () => {
    const twice = (before: string) => {
      const text = `declare namespace s = "urn:shared"; ${before} declare function s:go() { 1 };`;
      return load({ "A.ds": text, "B.ds": text });
    };
    expect(problems(await twice(""))).toEqual(["error XQST0034 B.ds:1"]);
    expect(problems(await twice(pragma('visibility="private"')))).toEqual([]);
  });
});

describe("a dataspace with errors", () => {
  const caller = (name: string, callee: string) =>
    library(name, `declare namespace c = "ld:${callee}"; declare function f:go() { c:go() };`);
  const files = {
    ...berth(),
    ...library("Syntax", "declare function f:go() { 1 + };\ndeclare function f:other() { $nothing };"),
    ...caller("Caller", "Syntax"),
    ...caller("Indirect", "Caller"),
    ...library(
      "Missing",
      `import schema namespace x = "urn:x" at "ld:depot/schemas/BERHT.xsd";
       declare function f:go($code as x:Code) as schema-element(x:A)? { () };`,
    ),
    ...library("Pragma", xds("", "<open>")),
    ...library("Schema", `import schema "urn:a" at "a.xsd";`),
    ...library("SchemaToo", `import schema "urn:a" at "b.xsd";`),
    "a.xsd": xsd("urn:a", '<xs:include schemaLocation="b.xsd"/>'),
    "b.xsd": xsd("urn:a", leaf("A", "strng")),
  };

  it("shows each problem once in one run", async () => {
    const model = await load(files);
    expect(model.diagnostics.map(({ file, line }) => `${file}:${line}`)).toEqual([
      "Missing.ds:2",
      "Pragma.ds:2",
      "Syntax.ds:2",
      "Syntax.ds:3",
      "b.xsd:2",
    ]);
    expect(model.diagnostics[0]?.message).toContain('Did you mean "ld:depot/schemas/BERTH.xsd"?');
  });

  it("can do without the broken services and their dependents", async () => {
    const model = await load(files, { skipBroken: true });
    expect(model.services.map(({ id }) => id)).toEqual(["ld:depot/BERTH.ds"]);
    expect(model.skipped).toHaveLength(7);
    expect(model.skipped[1]).toMatchObject({
      service: { id: "ld:Indirect.ds" },
      reason: "It depends on ld:Caller.ds.",
    });
    expect(model.library.functionsIn("ld:Caller")).toEqual([]);
  });
});
