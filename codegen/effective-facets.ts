import { XS_NAMESPACE, type Facets, type SimpleType } from "../src/xsd/schema.js";
import type { FieldType } from "./import/schema-text.js";

/** A type and those that it restricts, nearest first. */
export function ancestry(type: SimpleType): SimpleType[] {
  return type.base ? [type, ...ancestry(type.base)] : [type];
}

export function isBuiltIn({ name }: SimpleType): boolean {
  return name?.uri === XS_NAMESPACE;
}

/** Facets that one restriction cannot state together. */
const RIVALS: readonly (readonly (keyof Facets)[])[] = [
  ["minInclusive", "minExclusive"],
  ["maxInclusive", "maxExclusive"],
  ["length", "minLength"],
  ["length", "maxLength"],
];

/** The facets of several restrictions as those of one. A restriction only narrows, so the nearest wins. */
export function effectiveFacets(nearestFirst: readonly SimpleType[]): Facets {
  return nearestFirst.reduce((nearer: Facets, { facets }) => {
    const isSettled = (name: string): boolean =>
      RIVALS.some(
        (pair) => pair.some((one) => one === name) && pair.some((one) => one !== name && one in nearer),
      );
    const stated = Object.entries(facets).filter(([name, value]) => value !== undefined && !isSettled(name));
    return { ...Object.fromEntries(stated), ...nearer };
  }, {});
}

/** One entry for each facet element that a schema would have. */
export function facetList({ enumeration = [], patterns = [], ...single }: Facets): FieldType["facets"] {
  return [
    ...Object.entries(single),
    ...patterns.map((pattern) => ["pattern", pattern] as const),
    ...enumeration.map(({ value }) => ["enumeration", value] as const),
  ];
}
