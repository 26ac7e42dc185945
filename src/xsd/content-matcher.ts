import { sameName, type QName } from "../xml/qname.js";
import type { Particle, Term } from "./schema.js";

/** Where a list of child elements leaves its content model. `index` is the list's length if it ends too soon. */
export interface Mismatch {
  readonly index: number;
  readonly expected: readonly string[];
}

type Positions = ReadonlySet<number>;

export function matchContent(content: Particle, names: readonly QName[]): Mismatch | undefined {
  const matcher = new ContentMatcher(names);
  if (matcher.particle(content, new Set([0])).has(names.length)) return undefined;
  return { index: matcher.farthest, expected: [...matcher.expected] };
}

/** Follows every way through the model at once, as the set of positions reached, so nothing backtracks. */
class ContentMatcher {
  farthest = 0;
  /** What could have come at `farthest`. */
  readonly expected = new Set<string>();

  constructor(private readonly names: readonly QName[]) {}

  particle({ min, max, term }: Particle, starts: Positions): Positions {
    let current = starts;
    // Beyond one round an element, further rounds match nothing and change nothing.
    const requiredRounds = Math.min(min, this.names.length + 1);
    for (let round = 0; round < requiredRounds && current.size > 0; round++)
      current = this.term(term, current);

    const reached = new Set(current);
    for (let round = min; round < max && current.size > 0; round++) {
      current = new Set([...this.term(term, current)].filter((position) => !reached.has(position)));
      for (const position of current) reached.add(position);
    }
    return reached;
  }

  private term(term: Term, starts: Positions): Positions {
    switch (term.kind) {
      case "sequence":
        return term.particles.reduce((positions, particle) => this.particle(particle, positions), starts);
      case "choice":
        return new Set(term.particles.flatMap((particle) => [...this.particle(particle, starts)]));
      case "all":
        return new Set([...starts].flatMap((start) => this.all(term.particles, start) ?? []));
      case "element":
        return this.step(starts, `"${term.element.name.local}"`, (name) => sameName(name, term.element.name));
      case "any":
        return this.step(
          starts,
          "an element of a namespace that the wildcard allows",
          (name) => term.namespaces.includes(name.uri) !== term.negated,
        );
    }
  }

  private all(particles: readonly Particle[], start: number): number | undefined {
    const left = new Set(particles);
    for (let position = start; ; position++) {
      const next = [...left].find(({ term }) => this.term(term, new Set([position])).size > 0);
      if (!next) return [...left].every(({ min }) => min === 0) ? position : undefined;
      left.delete(next);
    }
  }

  private step(starts: Positions, description: string, accepts: (name: QName) => boolean): Positions {
    const ends = new Set<number>();
    for (const position of starts) {
      const name = this.names[position];
      if (name && accepts(name)) {
        ends.add(position + 1);
        if (position >= this.farthest) {
          this.farthest = position + 1;
          this.expected.clear();
        }
      } else if (position === this.farthest) {
        this.expected.add(description);
      }
    }
    return ends;
  }
}
