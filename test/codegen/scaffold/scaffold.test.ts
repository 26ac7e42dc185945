import { cpSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { newCommand } from "../../../bin/commands/new.js";
import { Workspace } from "../../../codegen/import/project/workspace.js";
import { applyScaffold } from "../../../codegen/scaffold/apply-scaffold.js";
import { newRelationship, type RelationshipOptions } from "../../../codegen/scaffold/new-relationship.js";
import { newService, type ServiceOptions } from "../../../codegen/scaffold/new-service.js";
import { writeDataspace, type Files } from "../../support/dataspace.js";
import { snapshot } from "../folder.js";
import { serve } from "../../support/served.js";
import { problemsOf, run, ZOO } from "../generate/support.js";

const FARM = readFileSync(join(ZOO, "Farm.ds"), "utf8");

function zoo(changed: Files = {}) {
  const directory = writeDataspace(changed);
  cpSync(ZOO, directory, { recursive: true, force: false });
  return directory;
}

const addService = (directory: string, path: string, options: ServiceOptions) =>
  applyScaffold(directory, undefined, (model, facts) => newService(model, facts, path, options));

const addRelationship = (directory: string, from: string, to: string, options: RelationshipOptions) =>
  applyScaffold(directory, undefined, (model, facts) => newRelationship(model, facts, from, to, options));

async function answer(directory: string, query: string) {
  const problems = await problemsOf(directory);
  expect(problems.filter(({ code }) => code !== "BAD_ENCODING")).toEqual([]);
  const served = await serve(directory);
  const { data, errors } = await served.graphql(query);
  await served.close();
  expect(errors).toBeUndefined();
  return data;
}

describe("a new service", () => {
  test("copies simple values, attributes and the key, and names what it leaves out", async () => {
    const directory = zoo();
    const said = await addService(directory, "vues/Bête", { from: "Zoo" });
    expect(said.summary.at(-1)).toMatch(/^Left out .*Meal, Gate/);
    expect(
      await answer(directory, '{ beteByKey(id: 2, name: "Bo") { cage field born price code legs } }'),
    ).toEqual({
      beteByKey: { cage: null, field: "North", born: null, price: "0.05", code: "é$", legs: 0 },
    });
  });

  test("takes nested and qualified paths under new names", async () => {
    const directory = zoo();
    const fields = ["No=@id", "Cubs=Young/Size", "Price/@currency", "Animal/Tag"];
    await addService(directory, "Pet", { from: "Zoo", fields, key: ["No"] });
    expect((await answer(directory, "{ pet { no cubs currency tag } }")).pet).toEqual([
      { no: 1, cubs: 1, currency: "US_D", tag: "5" },
      { no: 2, cubs: null, currency: null, tag: null },
    ]);
  });

  test("without a source has the declared fields and no records", async () => {
    const directory = writeDataspace({});
    await addService(directory, "Rate", {
      fields: ["Code", "Day:xs:date", "Value:decimal?"],
      key: ["Code", "Day"],
    });
    const query = `{ rate { code } rateByKey(code: "A", day: "2020-01-01") { value } __type(name: "Rate") { fields { type { name } } } }`;
    expect(await answer(directory, query)).toEqual({
      rate: [],
      rateByKey: null,
      __type: { fields: [{ type: { name: null } }, { type: { name: null } }, { type: { name: "Decimal" } }] },
    });
  });

  test("warns when its name takes a GraphQL name from another", async () => {
    const { code, stderr } = await run(newCommand(), "service", zoo(), "new/Livestock", "--fields", "Id:int");
    expect([code, stderr]).toEqual([0, expect.stringContaining("Query.livestock was removed.")]);
  });

  test("is taken back, with its folders, when it renames a type that the configuration names", async () => {
    const directory = zoo({
      "dataspace.yaml": "federation: { marks: { Query.livestock: { shareable: true } } }",
    });
    const [before, entries] = [snapshot(directory), readdirSync(directory)];
    await expect(
      run(newCommand(), "service", directory, "new/Livestock", "--fields", "Id:int"),
    ).rejects.toThrow(/^Nothing was written.*dataspace\.yaml:1:.*Query\.livestock/s);
    expect([snapshot(directory), readdirSync(directory)]).toEqual([before, entries]);
  });

  test.each<[string, ServiceOptions, string]>([
    ["zoo", { fields: ["A"] }, "Zoo.ds exists already"],
    ["Taken", { fields: ["A"] }, "schemas/Taken_KEY.xsd exists already"],
    ["../Out", { fields: ["A"] }, '".." cannot be a folder'],
    ["/tmp/Out", { fields: ["A"] }, "must be a path within the dataspace"],
    ["node_modules/A", { fields: ["A"] }, '"node_modules" cannot be a folder'],
    ["1st", { fields: ["A"] }, '"1st" cannot name a service'],
    ["A", {}, "Give --from"],
    ["A", { fields: ["B:integr"] }, 'Did you mean "integer"?'],
    ["A", { fields: ["B C"] }, '"B C" is not an XML name'],
    ["A", { fields: ["B", "B:int"] }, "two fields are named B"],
    ["A", { fields: ["B"], key: ["C"] }, 'has no field "C"'],
    ["A", { from: "Zooo" }, 'Did you mean "Zoo"?'],
    ["A", { from: "Broken" }, "ld:Broken.ds cannot be used: Broken.ds:1:"],
    ["A", { from: "Farm" }, "ld:Farm.ds has no key"],
    ["A", { from: "Zoo", fields: ["Name"] }, "needs @id"],
    ["A", { from: "Zoo", fields: ["Meal/Food"] }, "is not a single simple value"],
  ])("%s with %j is refused, and nothing is written", async (path, options, message) => {
    const directory = zoo({ "schemas/Taken_KEY.xsd": "mine", "Broken.ds": "declare nonsense" });
    const before = snapshot(directory);
    await expect(addService(directory, path, options)).rejects.toThrow(message);
    expect(snapshot(directory)).toEqual(before);
  });
});

describe("a new relationship", () => {
  const QUERY = "{ animals { getFarm { tag } } livestock { getZoo { name } } }";
  const ANSWER = {
    animals: [{ getFarm: [] }, { getFarm: [{ tag: "2" }] }],
    livestock: [{ getZoo: [] }, { getZoo: [{ name: "Bo" }] }],
  };
  const noted = `(: Café € :)\n${FARM}`;
  const crlf = noted.replaceAll("\n", "\r\n");
  const declaring = (encoding: string) => `xquery version "1.0" encoding "${encoding}";\n${noted}`;

  test.each([
    ["UTF-8", "utf8", noted],
    ["a byte-order mark and CRLF", "utf8", `\uFEFF${crlf}`],
    ["mixed line ends", "utf8", noted.replace("\n", "\r\n")],
    ["UTF-16", "utf16-be", `\uFEFF${crlf}`],
    ["a declared code page", "iso-8859-15", declaring("ISO-8859-15")],
    ["an undeclared code page", "windows-1252", noted],
    ["no last line end", "utf8", `${FARM.trimEnd()} (: end :)`],
    ["no file-level pragma", "utf8", FARM.replace(/.*\n/, "")],
    [
      "a default element namespace",
      "utf8",
      FARM.replace("declare namespace", 'declare default element namespace "urn:farm";\n$&'),
    ],
  ])("keeps the rest of a file with %s", async (_, encoding, text) => {
    const directory = zoo({ "Farm.ds": iconv.encode(text, encoding) });
    await addRelationship(directory, "Zoo", "Farm", { on: ["@id=Tag"] });
    const edited = iconv.decode(readFileSync(join(directory, "Farm.ds")), encoding, { stripBOM: false });
    const end = text.includes("\r\n") ? "\r\n" : "\n";
    const withoutAdded = edited
      .replace(new RegExp(`>${end}  <relationshipTarget [^>]*>${end}</x:xds>`), "/>")
      .replace(
        new RegExp(
          `${end}import schema namespace t = "urn:zoo" at "ld:Zoo.xsd";${end}declare namespace .* = "ld:Zoo";`,
        ),
        "",
      )
      .replace(new RegExp(`${end}${end}.*kind="navigate"(.*${end}){5}};`), "");
    expect(withoutAdded).toBe(text);
    expect(await answer(directory, QUERY)).toEqual(ANSWER);
  });

  test("within one service, leads to one record by the whole key and to a list otherwise", async () => {
    const directory = zoo();
    await addService(directory, "Pet", {
      from: "Zoo",
      fields: ["@id", "Calf=Young/Next/Size"],
      key: ["id"],
    });
    await addRelationship(directory, "Pet", "Pet", { on: ["Calf=id"] });
    expect((await answer(directory, "{ pet { getPet { id } getPetList { id } } }")).pet).toEqual([
      { getPet: { id: 2 }, getPetList: [] },
      { getPet: null, getPetList: [{ id: 1 }] },
    ]);
  });

  test("does not publish a service whose read function is protected", async () => {
    const directory = zoo({ "Farm.ds": FARM.replace('kind="read"', '$& visibility="protected"') });
    await addRelationship(directory, "Zoo", "Farm", { on: ["@id=Tag"] });
    const { __type } = await answer(directory, '{ __type(name: "ZooAnimal") { fields { name } } }');
    expect(__type.fields).not.toContainEqual({ name: "getFarm" });
  });

  test.each<[RelationshipOptions, string]>([
    [{ on: ["@id=Tag"], inverseName: "Other" }, "ld:Zoo.ds has getFarm() already"],
    [{ on: ["Name=Tag"] }, "Name is Short and Tag is xs:long, which cannot be compared"],
    [{ on: ["Weight=Tag"] }, '"Weight" is not a single simple value'],
    [{ on: ["@id=Tags"] }, 'Animal has no "Tags". Did you mean "Tag"?'],
    [{ on: ["@id=Tag"], name: "a b" }, '--name: "a b" cannot be part of an XML name'],
    [{ on: ["@id=Tag"], name: "A", inverseName: "動物" }, "Cannot add to Farm.ds: ISO-8859-15 cannot hold"],
  ])("%j is refused, and neither file changes", async (options, message) => {
    const directory = zoo({ "Farm.ds": iconv.encode(declaring("ISO-8859-15"), "iso-8859-15") });
    await addRelationship(directory, "Zoo", "Farm", { on: ["@id=Tag"] });
    const before = snapshot(directory);
    await expect(addRelationship(directory, "Zoo", "Farm", options)).rejects.toThrow(message);
    expect(snapshot(directory)).toEqual(before);
  });
});

test("a scaffold that would break a service leaves every file as it was", async () => {
  const directory = zoo();
  const before = snapshot(directory);
  const workspace = new Workspace(directory);
  workspace.write("Farm.ds", `${FARM} declare nonsense`);
  await expect(applyScaffold(directory, undefined, () => ({ workspace, summary: [] }))).rejects.toThrow(
    /^Nothing was written.*ld:Farm\.ds cannot be used/,
  );
  expect(snapshot(directory)).toEqual(before);
});
