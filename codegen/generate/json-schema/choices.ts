import type { ObjectShape, Property } from "../../../src/graphql/schema/api.js";
import { nameKey } from "../../../src/xml/qname.js";
import { occurrencesIn } from "../../../src/xsd/occurrences.js";
import type { Particle } from "../../../src/xsd/schema.js";
import type { JsonSchema } from "./json-schema.js";

/**
 * For each choice, a schema that lets only one branch have values. GraphQL shows the other branches as null or
 * as empty lists, which the `oneOf` of xsd2jsonschema would count as present.
 */
export function choiceRules({ type, properties }: ObjectShape): JsonSchema[] {
  const byElement = new Map<string, Property>();
  for (const property of properties) {
    const { origin } = property;
    if (origin.kind === "member" && origin.member.kind === "element")
      byElement.set(nameKey(origin.member.name), property);
  }
  return type.content ? rulesIn(type.content, byElement) : [];
}

/** `fields` are those whose elements appear nowhere outside the particle. */
function rulesIn({ term, max }: Particle, fields: ReadonlyMap<string, Property>): JsonSchema[] {
  if (max > 1 || !("particles" in term) || fields.size === 0) return [];
  const parts = term.particles.map((particle) => ({ particle, names: occurrencesIn(particle) }));
  const nested = parts.flatMap((part) => {
    const isElsewhere = (key: string): boolean =>
      parts.some((other) => other !== part && other.names.has(key));
    return rulesIn(
      part.particle,
      new Map([...fields].filter(([key]) => part.names.has(key) && !isElsewhere(key))),
    );
  });
  if (term.kind !== "choice") return nested;
  const absent = parts.map(({ names }) => [...fields].filter(([key]) => !names.has(key)));
  if (absent.some((others) => others.length === 0)) return nested;
  const anyOf = absent.map((others) => ({
    properties: Object.fromEntries(others.map(([, { name, many }]) => [name, { const: many ? [] : null }])),
  }));
  return [{ anyOf }, ...nested];
}
