import { didYouMean } from "../../src/common/suggest.js";
import { stepName } from "../../src/dataspace/look-up/member-path.js";
import { badInput } from "../../src/plan/filter/operands.js";
import { isNCName } from "../../src/xml/names.js";
import { XS } from "../../src/xsd/builtin-types.js";
import { membersOf } from "../../src/xsd/members.js";
import type { Member, SimpleType } from "../../src/xsd/schema.js";
import { ancestry, effectiveFacets, facetList, isBuiltIn } from "../effective-facets.js";
import { NamePool } from "../import/names.js";
import type { Field, FieldType } from "../import/schema-text.js";
import { findValue, isOptional, valueAt, type Entity, type Value } from "./look-up.js";

export interface ServiceField extends Field {
  /** Where its value is in a record of the service that it is read from. */
  readonly path: readonly Member[];
}

/** The built-in types that an XSD 1.0 element can have without more ado. */
const FIELD_TYPES = Object.entries(XS)
  .filter(
    ([name, type]) =>
      type.kind === "simple" && !/^(any[AS]|untyped|NOTATION|ENTIT|ID|QName)|.Duration/.test(name),
  )
  .map(([name]) => name);

/** From `Name:type`, with `?` after an optional one. The type is `string` unless it is given. */
export function declaredField(spec: string): ServiceField {
  const [, name = "", base = "string", optional] = /^(.*?)(?::\s*(?:xs:)?(.*?))?(\?)?$/s.exec(spec) ?? [];
  if (!FIELD_TYPES.includes(base)) {
    const hint =
      didYouMean(base, FIELD_TYPES) || " Use one of XML Schema's, such as string, int, decimal or date.";
    throw badInput(`--fields: "${base}" is not a type.${hint}`);
  }
  const type = { base, facets: [] };
  return {
    name: fieldName(name),
    type,
    optional: optional !== undefined,
    documentation: undefined,
    path: [],
  };
}

/** From a path in the source's records, or `Name=path`. */
export function chosenField(source: Entity, spec: string): ServiceField {
  const [, name, path = ""] = /^(?:(.*?)=)?(.*)$/s.exec(spec) ?? [];
  const field = copiedField(findValue(source, path));
  return name === undefined ? field : { ...field, name: fieldName(name) };
}

/** All of the source's single simple values, and the names of its other elements. */
export function allFields({ element }: Entity): { fields: ServiceField[]; leftOut: string[] } {
  const members = membersOf(element.type);
  const names = new NamePool();
  return {
    fields: members
      .flatMap((member) => valueAt([member]) ?? [])
      .map(copiedField)
      .map((field) => ({ ...field, name: names.claim(field.name) })),
    leftOut: members.filter((member) => !valueAt([member])).flatMap((member) => stepName(member) ?? []),
  };
}

function fieldName(typed: string): string {
  const name = typed.trim();
  if (!isNCName(name)) throw badInput(`--fields: "${name}" is not an XML name.`);
  return name;
}

function copiedField({ path, type }: Value): ServiceField {
  const last = path.at(-1);
  const element = last?.kind === "element" ? last.element : undefined;
  return {
    name: last && "name" in last ? last.name.local : "",
    type: copiedType(type),
    optional: isOptional(path),
    documentation: last?.documentation ?? element?.documentation,
    path,
  };
}

/** The nearest built-in type, with the facets on the way to it. A list or a union becomes text. */
export function copiedType(type: SimpleType): FieldType {
  const steps = ancestry(type);
  const builtIn = steps.find((step) => isBuiltIn(step) && FIELD_TYPES.includes(step.name?.local ?? ""));
  if (!builtIn?.name) return { base: "string", facets: [] };
  return {
    base: builtIn.name.local,
    facets: facetList(effectiveFacets(steps.filter((step) => !isBuiltIn(step)))),
  };
}
