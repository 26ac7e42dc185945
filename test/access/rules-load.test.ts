import { expect, test } from "vitest";
import { InvalidDataspaceError, openDataspace } from "../../src/index.js";
import { writeDataspace } from "../support/dataspace.js";
import { STAFF, staffFiles } from "./rules-staff.js";

const ON_STAFF = `service: "${STAFF}"`;

/** `at` is the text that the error's position points to. */
test.each([
  ['service: "ld:Staf.ds", roles: [a]', 'service|"ld:Staf', /ld:Staf\.ds.*ld:Staff\.ds/],
  [`${ON_STAFF}, function: staf, roles: [a]`, "function|staf", /no function "staf".*staff/],
  [`${ON_STAFF}, function: "staff#3", roles: [a]`, 'function|"staff#3', /no function "staff#3"/],
  [`${ON_STAFF}, element: Wage, roles: [a]`, "element|Wage", /Wage/],
  [`${ON_STAFF}, element: Pay, roles: [a], otherwise: much`, "otherwise|much", /much/],
  [`${ON_STAFF}, rows: { Place: { claim: site } }`, "Place|{ claim", /Place/],
  [`${ON_STAFF}, rows: { Pay: { values: [1, lots] } }`, "lots", /lots/],
  [`${ON_STAFF}, rows: { Site: { values: [""] } }`, 'values|\\[""', /empty value/],
  [`${ON_STAFF}, rows: { Site: {} }`, "Site|{}", /either `claim` or `values`/],
  [`${ON_STAFF}, rows: { Site: { claim: site } }, roles: [a]`, "roles|\\[a", /not `roles`/],
  [`${ON_STAFF}, roles: [a], otherwise: remove`, "otherwise|remove", /not `otherwise`/],
  [`${ON_STAFF}, element: Pay`, "{ service", /needs `roles`/],
  [`${ON_STAFF}, role: [a]`, "role|\\[a", /role/],
  ["xquery: true, roles: [anonymous]", "roles|\\[anon", /anonymous callers/],
  [`${ON_STAFF}, element: Name, roles: [b]`, "{ service", /earlier rule is for Name/],
])("{ %s } is refused where it is wrong", async (rule, at, message) => {
  const lines = ["access:", `  - { ${ON_STAFF}, element: Name, roles: [a] }`, `  - { ${rule} }`];
  const directory = writeDataspace({ ...staffFiles("", "()"), "dataspace.yaml": lines.join("\n") });
  const error = await openDataspace(directory, { skipBroken: true }).catch((error) => error);
  expect(error).toBeInstanceOf(InvalidDataspaceError);
  expect(error.diagnostics).toMatchObject([{ line: 3, message: expect.stringMatching(message) }]);
  expect(lines[2]!.slice(error.diagnostics[0].column - 1)).toMatch(new RegExp(`^(${at})`));
});
