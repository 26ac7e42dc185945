import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { PasswordChecker } from "../../src/access/passwords.js";
import { loadModel } from "../../src/dataspace/load/load.js";
import { run, start } from "../bin/command.js";
import { writeDataspace } from "../support/dataspace.js";
import { DEPOT } from "./depot.js";
import { read } from "./wire.js";

test("map writes a map that wsdl describes, and overwrites nothing", async () => {
  const directory = writeDataspace(DEPOT);
  const out = join(directory, "Crates.ws");
  const make = () => run("map", join(directory, "Crates.ds"), "--soap", "1.2", "--out", out);
  expect(await make()).toMatchObject({ code: 0, stderr: "" });
  const written = readFileSync(out, "utf8");

  const { all } = read((await run("wsdl", directory, "Crates.ws", "--url", "https://shop.example")).stdout);
  expect(all("//w:portType/*/@name").join(" ")).toBe("find find2 list careless same ids save");
  expect(all("//@location")).toEqual(["https://shop.example/depot/ALDSPWebServiceSOAP12/Crates.ws"]);
  expect(await make()).toMatchObject({ code: 1, stderr: expect.stringContaining("exists already") });
  expect(readFileSync(out, "utf8")).toBe(written);
});

test("wsdl suggests the map that was meant", async () => {
  const { code, stderr } = await run("wsdl", writeDataspace(DEPOT), "api/Nev.ws");
  expect(code).toBe(1);
  expect(stderr).toContain('"api/New.ws"');
});

test("wsdl refuses an address that no client could call", async () => {
  const { stderr } = await run("wsdl", writeDataspace({}), "M.ws", "--url", "shop.example");
  expect(stderr).toContain("must be an http or https URL");
});

test("hash-password reads standard input, and its hash works from a variable", async () => {
  const { child, finished } = start("hash-password");
  child.stdin.end("open sesame\r\n");
  const directory = writeDataspace({
    ".env": `AL_HASH=${(await finished).stdout}`,
    "dataspace.yaml": 'auth: { users: { al: { passwordHash: "${AL_HASH}" } } }',
  });
  const checker = new PasswordChecker(await loadModel(directory));
  expect(await checker.accepts({ user: "al", password: "open sesame" })).toBe(true);
  expect(await checker.accepts({ user: "al", password: "open" })).toBe(false);
});
