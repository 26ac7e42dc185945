import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { Plan } from "../../src/plan/plan.js";
import { PEOPLE_AS_XQUERY, STAFF, staffFiles } from "../access/rules-staff.js";
import { secured, type Secured } from "../access/rules-support.js";
import { writeDataspace } from "../support/dataspace.js";
import { pragma } from "../update/views.js";

const FILES = staffFiles("", PEOPLE_AS_XQUERY);
/** `hire` fails as soon as it runs, so its error shows that it did. */
const MORE = `
${pragma("navigate")} declare function t:boss($s as element(t:Staff)) as element(t:Staff)? { t:staff()[1] };
${pragma("library")} declare procedure t:hire() as element(t:Staff) { return value fn:error(); };`;

let gateway: Secured;
beforeAll(async () => {
  const directory = writeDataspace({ ...FILES, "Staff.ds": FILES["Staff.ds"] + MORE });
  gateway = await secured(directory, { access: [{ service: STAFF, function: "boss", roles: ["hr"] }] });
});
afterAll(() => gateway.close());

test("a restricted caller's request is planned for that caller alone", async () => {
  const variant = vi.spyOn(Plan.prototype, "variant");
  onTestFinished(() => variant.mockRestore());
  expect(await (await gateway.as({})).field("staff(limit: 1) { name }")).toEqual([{ name: "Ada" }]);
  expect(variant).toHaveBeenCalled();
  expect(variant).not.toHaveBeenCalledWith(expect.anything(), undefined);
});

test("a mutation whose selection cannot be planned fails before its procedure runs, each time", async () => {
  const hireAs = async (roles: string[]) =>
    (await gateway.as({ roles })).field("hire { boss { name } }", "mutation");
  expect([await hireAs([]), await hireAs([]), await hireAs(["hr"])]).toEqual([
    "FORBIDDEN",
    "FORBIDDEN",
    "FOER0000",
  ]);
});
