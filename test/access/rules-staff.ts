import { field, pragma, record } from "../update/views.js";

export const STAFF = "ld:Staff.ds";

/** A service whose `staff()` has a body, or is external and described by the pragmas. */
export function staffFiles(source: string, body?: string, readPragma = pragma("read")) {
  const members = field("Id", "int") + field("Name") + field("Site") + field("Pay", "int");
  return {
    "Staff.xsd": `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" targetNamespace="ld:Staff">${record("Staff", members)}</xs:schema>`,
    "Staff.ds": `(::pragma xds <x:xds xmlns:x="urn:annotations.ld.bea.com" xmlns:t="ld:Staff" targetType="t:Staff">${source}</x:xds>::)
import schema namespace t = "ld:Staff" at "ld:Staff.xsd";
${readPragma} declare function t:staff() as element(t:Staff)* ${body ? `{ ${body} }` : "external"};
${pragma("read")} declare function t:from($id as xs:int) as element(t:Staff)* { t:staff()[Id ge $id] };
${pragma("library")} declare function t:payroll() as xs:integer { fn:sum(t:staff()/Pay) };`,
  };
}

export const PEOPLE = [
  { Id: 1, Name: "Ada", Site: "north", Pay: 30 },
  { Id: 2, Name: "Bo", Site: "south", Pay: 20 },
  { Id: 3, Name: "Cy", Site: "north", Pay: 10 },
];

export const PEOPLE_AS_XQUERY = PEOPLE.map(
  (person) =>
    `<t:Staff>${Object.entries(person)
      .map(([name, value]) => `<${name}>${value}</${name}>`)
      .join("")}</t:Staff>`,
).join();
