import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { newCommand } from "../../../bin/commands/new.js";
import { newType } from "../../../codegen/scaffold/new-type.js";
import { builtinResult } from "../../../codegen/scaffold/type/builtin-results.js";
import { loadSoundModel } from "../../../src/dataspace/load/load.js";
import { builtinsIn } from "../../../src/xquery/functions/registry.js";
import { BEA_NAMESPACE, FN_NAMESPACE } from "../../../src/xquery/namespaces.js";
import { typeName } from "../../../src/xsd/builtin-types.js";
import { memberType, membersOf } from "../../../src/xsd/members.js";
import type { SchemaType } from "../../../src/xsd/schema.js";
import { writeDataspace, type Files } from "../../support/dataspace.js";
import { serve } from "../../support/served.js";
import { snapshot } from "../folder.js";
import { problemsOf, run } from "../generate/support.js";

const READ =
  '(::pragma function <f:function xmlns:f="urn:annotations.ld.bea.com" kind="read" visibility="public"/>::)';
const xds = (attributes = "", content = "") =>
  `(::pragma xds <x:xds xmlns:x="urn:annotations.ld.bea.com" ${attributes}>${content}</x:xds>::)`;

const PORT: Files = {
  "port/Ship.xsd": `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" targetNamespace="ld:port/Ship">
    <xs:element name="Ship"><xs:complexType><xs:sequence>
      <xs:element name="No" type="xs:int"/><xs:element name="Name" type="xs:string"/>
      <xs:element name="Tons" type="xs:decimal" minOccurs="0"/><xs:element name="Tows" type="xs:long" minOccurs="0"/>
      <xs:element name="Call" minOccurs="0" maxOccurs="unbounded"><xs:complexType><xs:sequence>
        <xs:element name="Day" type="xs:date"/></xs:sequence><xs:attribute name="berth" type="xs:short"/></xs:complexType></xs:element>
    </xs:sequence></xs:complexType></xs:element></xs:schema>`,
  "port/Ship.ds": `${xds('targetType="s:Ship"')}
    import schema namespace s = "ld:port/Ship" at "ld:port/Ship.xsd";
    ${READ} declare function s:Ship() as element(s:Ship)* {
      <s:Ship><No>1</No><Name>Tern</Name><Tons>1.5</Tons><Tows>2</Tows><Call berth="7"><Day>2020-02-29</Day></Call></s:Ship>,
      <s:Ship><No>2</No><Name>Gull</Name></s:Ship> };
    ${READ} declare function s:numbered($no as xs:int) as element(s:Ship)? { s:Ship()[No eq $no] };
    ${READ} declare function s:towing($no as xs:long) as element(s:Ship)* { s:Ship()[Tows eq $no] };`,
  "dataspace.yaml": 'services: { "ld:port/Ship.ds": { key: [No] } }',
};

const view = (body: string, { signature = "()", prolog = 'declare namespace v = "ld:views/View";' } = {}) =>
  `xquery version "1.0";\n${xds()}\n${prolog}\ndeclare namespace s = "ld:port/Ship";\n${READ}\ndeclare function v:all${signature} {\n${body}\n};\n`;
const port = (text: string | Uint8Array) => writeDataspace({ ...PORT, "views/View.ds": text });
const perShip = (content: string) => view(`for $s in s:Ship() return <v:View>${content}</v:View>`);
const addType = (directory: string, ...flags: string[]) =>
  run(newCommand(), "type", directory, "views/View", "all", ...flags);

/** Such as `A:int? B{C:string*}`. */
function outline(type: SchemaType, depth = 0): string {
  return membersOf(type)
    .map((member) => {
      const own = memberType(member)!;
      const name = "name" in member ? (member.kind === "attribute" ? "@" : "") + member.name.local : "";
      const mark = member.many ? (member.optional ? "*" : "+") : member.optional ? "?" : "";
      return `${name}${own.kind === "simple" ? typeName(own).slice(2) : `{${depth < 2 ? outline(own, depth + 1) : "…"}}`}${mark}`;
    })
    .join(" ");
}

async function outlineOf(directory: string) {
  const { services } = await loadSoundModel(directory, {});
  return outline(services.find(({ name }) => name === "View")!.element!.type);
}

async function answer(directory: string, query: string) {
  expect(await problemsOf(directory)).toEqual([]);
  const served = await serve(directory);
  const { data, errors } = await served.graphql(query);
  await served.close();
  expect(errors).toBeUndefined();
  return data;
}

describe("new type", () => {
  test("writes a schema through which a query gives every value", async () => {
    const directory = port(
      view(`for $s in s:Ship() let $tow := s:Ship()[No eq $s/Tows] return
        <v:View no="{$s/No}" tons="{$s/Tons}" xmlns:o="urn:other" o:flag="{$s/No eq 1}" xml:lang="en">
          {$s/Name}<Tons>{data($s/Tons)}</Tons><v:Half?>{$s/No div 2}</v:Half><TowNo>{data($tow/No)}</TowNo>
          {if ($s/Call) then <Last>{max($s/Call/Day)}</Last> else <Idle>{true()}</Idle>}
          <Calls count="{count($s/Call)}">{$s/Call}</Calls>
          <o:Load unit="t">{sum($s/Tons)}</o:Load>{$tow}
        </v:View>`),
    );
    expect((await addType(directory)).stdout).toContain("views/schemas/View.xsd: added");
    const fields =
      "no flag lang name half towNo last idle calls { count call { day berth } } load { unit value } ship { name }";
    expect((await answer(directory, `{ all { ${fields} } }`)).all).toEqual([
      {
        no: 1,
        flag: true,
        lang: "en",
        name: "Tern",
        half: "0.5",
        towNo: 2,
        last: "2020-02-29",
        idle: null,
        calls: { count: "1", call: [{ day: "2020-02-29", berth: 7 }] },
        load: { unit: "t", value: "1.5" },
        ship: { name: "Gull" },
      },
      {
        no: 2,
        flag: false,
        lang: "en",
        name: "Gull",
        half: "1",
        towNo: null,
        last: null,
        idle: true,
        calls: { count: "0", call: [] },
        load: { unit: "t", value: "0" },
        ship: null,
      },
    ]);
  });

  test.each([
    [
      "<A>{data($s/Tons)}</A><B>{data($s/No)} t</B><C>{data($s/Call/Day)}</C><D/>",
      "A:decimal? B:string C:string D:string",
    ],
    [
      "<A>{$s/No * 2}</A><B>{$s/No + 1e0}</B><C>{avg($s/No)}</C><D>{xs:date($s/Name)}</D>",
      "A:integer B:double C:decimal D:date",
    ],
    [
      "<A>{$s/Call[1]/Day - current-date()}</A><B>{year-from-date($s/Call[last()]/Day)}</B>",
      "A:duration? B:integer?",
    ],
    [
      "<A>{if ($s/Tons) then 1 else 0.5}</A><B>{if ($s/Tons) then 1 else 'no'}</B><C>{if ($s/Tons) then 1 else error()}</C>",
      "A:decimal B:string C:integer",
    ],
    ["{if ($s/Tons) then <A><X>1</X><Z/></A> else <A><Y/><Z/></A>}", "A{X:string? Y:string? Z:string}"],
    [
      "{for $t in s:Ship() where $t/No eq $s/Tows return <A/>}{for $t in s:Ship() where $t/Tows eq $s/No return <B/>}",
      "A:string? B:string*",
    ],
    [
      "{for $t in s:Ship() where $t/No = $s/Call/@berth return <A/>}{for $t in s:Ship()[No eq Tows] return <B/>}",
      "A:string* B:string*",
    ],
    [
      "{for $c in $s/Call group $c as $all by $c/Day as $day return <G day='{$day}'>{count($all)}</G>}",
      "G{:integer @day:date}*",
    ],
    ["{for $c at $i in $s/Call return (<I>{$i}</I>, $c/Day)}<E/>", "I:integer* Day:date* E:string"],
    [
      "{let $x := <X><N>{data($s/No)}</N></X> return ($x/N, <M>{$x/N + 1}</M>)}{$s//Day}",
      "N:int M:double Day:date*",
    ],
    ["{$s/* except ($s/Call, $s/Name)}", "No:int Tons:decimal? Tows:long?"],
  ])("infers from %s", async (content, expected) => {
    const directory = port(perShip(content));
    newType(await loadSoundModel(directory, {}), "views/View", "all", {}).workspace.commit();
    expect(await outlineOf(directory)).toBe(expected);
  });

  test("follows helpers, recursion and XQSE", async () => {
    const directory = port(`${xds()} declare namespace v = "ld:views/View";
      declare function v:tree($n as xs:int) as element(v:View) { <v:View>{v:label($n)}{if ($n gt 0) then v:tree(xs:int($n - 1)) else ()}</v:View> };
      declare function v:label($of) { <N>{$of}</N> };
      ${READ} declare xqse function v:all() { declare $all := (); iterate $n over (0, 1) { set $all := ($all, v:tree(xs:int($n))); }; return value $all; };`);
    await addType(directory);
    expect(await answer(directory, "{ all { n view { n } } }")).toEqual({
      all: [
        { n: 0, view: null },
        { n: 1, view: { n: 0 } },
      ],
    });
  });

  test("writes the schema that a service imports in vain, and replaces it only when told", async () => {
    const prolog = 'import schema namespace v = "ld:views/View" at "ld:types/My View.xsd";';
    const text = view("<v:View><A>1</A></v:View>", { signature: "() as element(v:View)*", prolog });
    const directory = port(text);
    expect((await addType(directory)).stdout).toBe("types/My View.xsd: added\n");
    expect((await addType(directory)).stdout).toBe("types/My View.xsd: unchanged\n");
    writeFileSync(join(directory, "views/View.ds"), text.replace("</A>", "</A><B>{2}</B>"));
    await expect(addType(directory)).rejects.toThrow("Pass --force");
    await addType(directory, "--force");
    expect(await outlineOf(directory)).toBe("A:string B:integer");
  });

  test.each(["windows-1252", "utf-16le"])(
    "adds only the import and the return type to a file in %s",
    async (encoding) => {
      const text = view("<Café/>", { signature: "($a as xs:int (: ) :))" }).replace(
        '"1.0"',
        `"1.0" encoding "${encoding}"`,
      );
      const stored = (written: string) =>
        iconv.encode(written.replaceAll("\n", "\r\n"), encoding, { addBOM: true });
      const directory = port(stored(text));
      await addType(directory);
      const expected = text
        .replace("::)", '::)\nimport schema "" at "ld:views/schemas/Café.xsd";')
        .replace(":))", ":)) as element(Café)");
      expect(readFileSync(join(directory, "views/View.ds"))).toEqual(stored(expected));
    },
  );

  test("takes the place of a target type that nothing declares", async () => {
    const directory = port(perShip("{$s/No}").replace("<x:xds ", "<x:xds targetType='v:Untitled' "));
    await addType(directory);
    expect(await answer(directory, "{ all { no } }")).toEqual({ all: [{ no: 1 }, { no: 2 }] });
  });

  test.each([
    [perShip("{element {$s/Name} {1}}"), /type of View\. This name is computed/],
    [
      view("<v:View><A>{$x}</A></v:View>", { signature: "($x)" }),
      /type of View\/A\. The parameter \$x has no known type/,
    ],
    [perShip("<A>{fn-bea:inlinedXML($s/Name)}</A>"), /inlinedXML\(\) can give anything/],
    [view("<A/>, <B/>"), /returns A and B/],
    [view("1"), /constructs no element/],
    [view("s:Ship()"), /port\/Ship.xsd declares/],
    [view("<A></B>"), /<\/A>|"A"|<A>/],
    [
      view("<v:View/>", { prolog: 'import schema namespace v = "ld:views/View" at "../../View.xsd";' }),
      /no .xsd file within the dataspace/,
    ],
    [
      view("<A><p:Ship><No>1</No></p:Ship></A>", {
        prolog:
          'declare namespace v = "ld:views/View"; import schema namespace p = "ld:port/Ship" at "ld:port/Ship.xsd";',
      }),
      /A\/Ship lacks Name/,
    ],
  ])("says what it cannot do, and writes nothing (%#)", async (text, message) => {
    const directory = port(text);
    const before = snapshot(directory);
    await expect(addType(directory)).rejects.toThrow(message);
    expect(snapshot(directory)).toEqual(before);
  });

  test("knows the result of every built-in function but those that give any node", () => {
    const names = [FN_NAMESPACE, BEA_NAMESPACE].flatMap(builtinsIn).map(({ name }) => name.local);
    expect(new Set(names.filter((name) => !builtinResult(name, [[], []])))).toEqual(
      new Set("root id idref doc collection inlinedXML rename replace-value delete insert-into".split(" ")),
    );
  });
});

describe("a relationship through a read function with parameters", () => {
  const relate = (directory: string, ...flags: string[]) =>
    run(newCommand(), "relationship", directory, "port/Ship", "port/Ship", ...flags);

  test("passes the fields, cast where need be, and finds nothing for a missing one", async () => {
    const directory = writeDataspace(PORT);
    await relate(
      directory,
      "--via",
      "numbered",
      "--args",
      "no=Tows",
      "--name",
      "Tow",
      "--inverse-via",
      "towing",
      "--inverse-args",
      "no=No",
      "--inverse-name",
      "Tugs",
    );
    expect((await answer(directory, "{ ship { getTow { name } getTugs { name } } }")).ship).toEqual([
      { getTow: { name: "Gull" }, getTugs: [] },
      { getTow: null, getTugs: [{ name: "Tern" }] },
    ]);
  });

  test("is one-way by default, and --on narrows it", async () => {
    const directory = writeDataspace(PORT);
    const { stdout } = await relate(
      directory,
      "--via",
      "towing#1",
      "--args",
      "$no=No",
      "--on",
      "Name",
      "--name",
      "Tugs",
    );
    expect(stdout).toMatch(/^.*added getTugs.*\nThere is no function for the way back/);
    expect((await answer(directory, "{ ship { getTugs { no } } }")).ship).toEqual([
      { getTugs: [] },
      { getTugs: [] },
    ]);
  });

  test.each([
    ["", "Give --on"],
    ["--via numbered", "needs a field for $no"],
    ["--via numberd --args no=No", 'Did you mean "numbered"'],
    ["--via numbered --args id=No", "no parameter $id"],
    ["--via numbered --args no=Name", "Name is xs:string, and $no takes xs:int"],
    ["--via numbered --args no=Tons", "Tons is xs:decimal"],
    ["--args no=No", "--args needs --via"],
  ])("refuses %j", async (flags, message) => {
    await expect(relate(writeDataspace(PORT), ...flags.split(" ").filter(Boolean))).rejects.toThrow(message);
  });
});
