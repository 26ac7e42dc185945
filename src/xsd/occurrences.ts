import { nameKey } from "../xml/qname.js";
import type { Particle, Term } from "./schema.js";

/** How often an element of one name, or a wildcard's, can appear in a whole content model. */
export interface Occurrence {
  /** The first that has the name. */
  readonly term: Extract<Term, { kind: "element" | "any" }>;
  readonly min: number;
  readonly max: number;
}

/** By `nameKey`, with all wildcards together under `WILDCARD`, in the order of the schema. */
export type Occurrences = ReadonlyMap<string, Occurrence>;

export const WILDCARD = "*";

// Named groups share their terms, and working them out at each use could take exponential time.
const occurrencesByTerm = new WeakMap<Term, Occurrences>();

export function occurrencesIn(particle: Particle | undefined): Occurrences {
  if (!particle) return new Map();
  const once = inTerm(particle.term);
  if (particle.min === 1 && particle.max === 1) return once;
  const scaled = new Map<string, Occurrence>();
  for (const [key, { term, min, max }] of once) {
    scaled.set(key, { term, min: min * particle.min, max: max * particle.max });
  }
  return scaled;
}

function inTerm(term: Term): Occurrences {
  if (term.kind === "any") return new Map([[WILDCARD, { term, min: 1, max: 1 }]]);
  if (term.kind === "element") return new Map([[nameKey(term.element.name), { term, min: 1, max: 1 }]]);
  let occurrences = occurrencesByTerm.get(term);
  if (!occurrences) {
    const parts = term.particles.map(occurrencesIn);
    occurrences = term.kind === "choice" ? oneOf(parts) : merge(parts, sum, sum);
    occurrencesByTerm.set(term, occurrences);
  }
  return occurrences;
}

function sum(a: number, b: number): number {
  return a + b;
}

function oneOf(branches: readonly Occurrences[]): Occurrences {
  const merged = merge(branches, Math.min, Math.max);
  for (const [key, occurrence] of merged) {
    if (branches.some((branch) => !branch.has(key))) merged.set(key, { ...occurrence, min: 0 });
  }
  return merged;
}

function merge(parts: readonly Occurrences[], minOf: typeof sum, maxOf: typeof sum): Map<string, Occurrence> {
  const merged = new Map<string, Occurrence>();
  for (const part of parts) {
    for (const [key, next] of part) {
      const first = merged.get(key);
      merged.set(
        key,
        first ? { ...first, min: minOf(first.min, next.min), max: maxOf(first.max, next.max) } : next,
      );
    }
  }
  return merged;
}
