import { append } from "../../src/common/append.js";
import type { Part } from "./meaning.js";

/** Beyond this many combinations, likeness is not measured. */
const MAX_COMBINATIONS = 40_000;

/**
 * Finds which members of two lists stand for each other, so that one missing record does not make all after it
 * differ. It gives the gateway's part for each old one that has a partner.
 */
export function pairParts(olds: readonly Part[], news: readonly Part[]): Map<Part, Part> {
  const pairs = new Map<Part, Part>();
  const [oldLeft, newLeft] = [new Set(olds), new Set(news)];
  const pair = (old: Part | undefined, fresh: Part | undefined): void => {
    if (!old || !fresh || !oldLeft.has(old) || !newLeft.has(fresh)) return;
    pairs.set(old, fresh);
    oldLeft.delete(old);
    newLeft.delete(fresh);
  };
  const pairBy = (keyOf: (part: Part) => number | undefined): void => {
    const waiting = new Map<number | undefined, Part[]>();
    for (const fresh of [...newLeft].reverse()) append(waiting, keyOf(fresh), fresh);
    for (const old of oldLeft) pair(old, waiting.get(keyOf(old))?.pop());
  };

  // Of equal members, those in the same place go together, or a repeated value would seem to have moved.
  for (let at = 0; olds[at] && olds[at]?.id === news[at]?.id; at++) pair(olds[at], news[at]);
  for (let at = -1; olds.at(at) && olds.at(at)?.id === news.at(at)?.id; at--) pair(olds.at(at), news.at(at));
  if (olds.length === news.length)
    for (const [at, old] of olds.entries()) if (old.id === news[at]?.id) pair(old, news[at]);
  pairBy(({ id }) => id);
  if (oldLeft.size * newLeft.size <= MAX_COMBINATIONS)
    for (const { old, fresh } of byLikeness([...oldLeft], [...newLeft])) pair(old, fresh);
  // A record's first field is usually its key.
  else pairBy(({ children }) => children[0]?.id);
  pairBy(() => undefined);
  return pairs;
}

function byLikeness(olds: readonly Part[], news: readonly Part[]): { old: Part; fresh: Part }[] {
  return olds
    .flatMap((old, oldIndex) => {
      const ids = new Set(old.children.map(({ id }) => id));
      return news.map((fresh, newIndex) => ({
        old,
        fresh,
        shared: fresh.children.filter(({ id }) => ids.has(id)).length,
        distance: Math.abs(oldIndex - newIndex),
      }));
    })
    .sort((a, b) => b.shared - a.shared || a.distance - b.distance);
}
