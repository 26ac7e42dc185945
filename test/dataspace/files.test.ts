import { symlinkSync } from "node:fs";
import { join } from "node:path";
import iconv from "iconv-lite";
import { describe, expect, it } from "vitest";
import { loadModel } from "../../src/dataspace/load/load.js";
import { writeDataspace } from "../support/dataspace.js";
import {
  berth,
  BOUND,
  codes,
  edit,
  functionNamed,
  leaf,
  library,
  load,
  pragma,
  problems,
  tableOf,
  xsd,
} from "./harbour.js";

const SERVICE = berth()["depot/BERTH.ds"]!;

describe("files as people save them", () => {
  it.each([
    ["UTF-8", "utf8", true],
    ["UTF-16", "utf16le", true],
    ["UTF-16", "utf16be", true],
    ["ISO-8859-1", "latin1", false],
    ["windows-1252", "windows-1252", false],
  ])("may be %s (%s)", async (declared, encoding, addBOM) => {
    const text = `xquery version "1.0" encoding "${declared}";\r\ndeclare namespace f = "ld:A";\r${pragma("", "<documentation>Café</documentation>")}declare function f:é() { 1 };`;
    const model = await load({ "A.ds": iconv.encode(text, encoding, { addBOM }) });
    expect(model.diagnostics).toEqual([]);
    expect(functionNamed(model, "é")).toMatchObject({ description: "Café", location: { line: 4 } });
  });

  it.each([
    "ld:depot\\schemas\\BERTH.xsd",
    "LD:Depot/Schemas/berth.XSD",
    "schemas/BERTH.xsd",
    "..\\depot/./schemas//BERTH.xsd",
    "ld:/depot/schemas/%42ERTH.xsd",
  ])("may locate a schema as %s", async (location) => {
    const model = await load(edit(berth(), "depot/BERTH.ds", "ld:depot/schemas/BERTH.xsd", location));
    expect(model.diagnostics).toEqual([]);
    expect(tableOf(model).columns).toHaveLength(3);
  });

  it.each(["caf\u00e9", "cafe\u0301", "caf%C3%A9"])("may spell a decomposed name as %s", async (name) => {
    const model = await load({
      "cafe\u0301/a.xsd": xsd("urn:a", leaf("A")),
      "cafe\u0301/A.DS": `import schema "urn:a" at "ld:${name}/a.xsd";`,
    });
    expect(model.diagnostics).toEqual([]);
    expect(model.services[0]?.id).toBe("ld:caf\u00e9/A.ds");
  });

  it("may lie among leftovers", async () => {
    const model = await load({
      ...berth(),
      "api/Port.ws": '<WebServicesMap targetNamespace="urn:m"/>',
      "build/api/Port.ws": '<WebServicesMap targetNamespace="urn:m"/>',
      "build/depot/BERTH.ds": SERVICE,
      "depot/Copy of BERTH.ds": SERVICE,
      "depot/BERTH - Copy (2).ds": "half written",
      "depot/BERTH.ds~": SERVICE,
      "depot/BERTH.ds.bak": SERVICE,
      "depot/._BERTH.ds": new Uint8Array([0, 5, 22, 7]),
      ".svn/text-base/BERTH.ds": SERVICE,
      "node_modules/x/a.ds": "no",
    });
    expect(model.diagnostics).toEqual([]);
    expect(model.services.map(({ id }) => id)).toEqual(["ld:depot/BERTH.ds"]);
    expect(model.mapFiles).toEqual(["api/Port.ws"]);
  });

  it("are real services in a folder called build, when their namespace says so", async () => {
    const go = "declare function f:go() { 1 };";
    expect((await load({ ...library("Job", go), ...library("build/Job", go) })).services).toHaveLength(2);
  });

  it("get a warning when they are a copy under any other name", async () => {
    const model = await load({ ...berth(), "attic/try.ds": SERVICE });
    expect(problems(model)).toEqual(["warning IGNORED_COPY attic/try.ds:1"]);
    expect(model.services).toHaveLength(1);
  });

  it("get a warning when they are the build output of a deleted service", async () => {
    const model = await load({
      "build/Gone.ds": library("Gone", "declare function f:go() { 1 };")["Gone.ds"]!,
    });
    expect(problems(model)).toEqual(["warning IGNORED_COPY build/Gone.ds:1"]);
  });

  it("stay when only their name looks like a copy's", async () => {
    const text = (uri: string) => `declare namespace f = "${uri}"; declare function f:go() { 1 };`;
    expect(
      (await load({ "Rates.ds": text("urn:new"), "Rates_old.ds": text("urn:old") })).services,
    ).toHaveLength(2);
  });

  it("may hold links that loop, dangle or repeat a folder", async () => {
    const directory = writeDataspace({ ...berth(), ...BOUND });
    const links = { "depot/up": "..", above: "..", self: "self", "gone.ds": "nowhere", alias: "depot" };
    for (const [path, target] of Object.entries(links)) symlinkSync(target, join(directory, path));
    const model = await loadModel(directory);
    expect(model.diagnostics).toEqual([]);
    expect(model.services.map(({ id }) => id)).toEqual(["ld:depot/BERTH.ds"]);
  });

  it.each([
    "../outside.xsd",
    "ld:../outside.xsd",
    "%2E%2E/outside.xsd",
    "..\\outside.xsd",
    "link/outside.xsd",
  ])("reach no schema outside the dataspace by %s", async (location) => {
    const parent = writeDataspace({
      "outside.xsd": xsd("urn:a", leaf("A")),
      "space/A.ds": `import schema "urn:a" at "${location}";`,
    });
    symlinkSync("..", join(parent, "space/link"));
    expect(codes(await loadModel(join(parent, "space")))).toEqual(["error XQST0059"]);
  });
});
