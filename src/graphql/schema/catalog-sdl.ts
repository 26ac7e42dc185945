import { parseMemberType, RECORD_TYPES } from "../../dataspace/catalog/record-types.js";
import { SdlDocument } from "./sdl-document.js";

const SCALARS = new Map([
  ["string", "String"],
  ["boolean", "Boolean"],
]);

/** No name that is made from a dataspace has a letter after its leading underscore. */
export const CATALOG_FIELD = "_catalog";
export const CATALOG_TYPE = "_Catalog";
export const CATALOG_TYPE_NAMES = ["", ...Object.keys(RECORD_TYPES)].map((name) => CATALOG_TYPE + name);

/** Like `_service`, the field is each gateway's own, and so in no SDL that others compose. */
export function catalogSdl(): string {
  const sdl = new SdlDocument();
  sdl.define("extend type", "Query", () => [
    `"The services, functions and schemas that the caller may use."\n${CATALOG_FIELD}: ${CATALOG_TYPE}!`,
  ]);
  sdl.define("type", CATALOG_TYPE, () => [
    "name: String!",
    `folders: ${typeOf("Folder*")}`,
    `services: ${typeOf("Service*")}`,
    `service(id: String!): ${typeOf("Service?")}`,
    `relationships: ${typeOf("Relationship*")}`,
    `schemas: ${typeOf("Schema*")}`,
    `schema(id: String!): ${typeOf("Schema?")}`,
  ]);
  for (const [name, { description, members }] of Object.entries(RECORD_TYPES)) {
    const lines = Object.entries(members).map(([member, type]) => `${member}: ${typeOf(type)}`);
    sdl.define("type", CATALOG_TYPE + name, () => lines, description);
  }
  return sdl.print();
}

function typeOf(written: string): string {
  const { name, optional, many } = parseMemberType(written);
  const item = SCALARS.get(name) ?? CATALOG_TYPE + name;
  if (many) return `[${item}!]!`;
  return optional ? item : `${item}!`;
}
