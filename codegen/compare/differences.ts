import { append } from "../../src/common/append.js";
import { describeNamespace } from "../../src/xml/names.js";
import type { Part } from "./meaning.js";
import { pairParts } from "./pair-parts.js";

export interface Difference {
  readonly kind: "value" | "missing" | "extra" | "namespace" | "order" | "fault";
  /** Positions are those in the old server's response, except for what only the gateway's has. */
  readonly path: string;
  /** What each side has: a text in quotes, or words such as `nil` and `missing`. */
  readonly old: string;
  readonly gateway: string;
}

/** Gives at least one for parts whose ids differ. */
export function* differencesOf(old: Part, fresh: Part, path = ""): Generator<Difference> {
  if (old.id === fresh.id) return;
  if (old.uri !== fresh.uri)
    yield { kind: "namespace", path, old: describeNamespace(old.uri), gateway: describeNamespace(fresh.uri) };
  if (old.value.key !== fresh.value.key) {
    yield { kind: "value", path, old: describe(old), gateway: describe(fresh) };
    if (old.value.text === undefined || fresh.value.text === undefined) return;
  }
  const [olds, news] = [listsOf(old), listsOf(fresh)];
  const oldSteps = new Map<Part, string>();
  const places = new Map<Part, Part>();
  for (const name of new Set([...olds.keys(), ...news.keys()])) {
    const [oldList = [], newList = []] = [olds.get(name), news.get(name)];
    const stepAt = (index: number): string =>
      Math.max(oldList.length, newList.length) > 1 ? `${name}[${index + 1}]` : name;
    const pairs = pairParts(oldList, newList);
    const paired = new Set(pairs.values());
    const inOrder = newList.filter((part) => paired.has(part)).reverse();
    for (const [index, part] of oldList.entries()) {
      const [partner, below] = [pairs.get(part), `${path}/${stepAt(index)}`];
      if (!partner) {
        yield { kind: "missing", path: below, old: describe(part), gateway: "missing" };
        continue;
      }
      yield* differencesOf(part, partner, below);
      oldSteps.set(part, stepAt(index));
      if (!name.startsWith("@")) places.set(part, (part.isUnordered && inOrder.pop()) || partner);
    }
    for (const [index, part] of newList.entries()) {
      if (!paired.has(part))
        yield { kind: "extra", path: `${path}/${stepAt(index)}`, old: "missing", gateway: describe(part) };
    }
  }

  const newIndexes = new Map<Part | undefined, number>(fresh.children.map((part, index) => [part, index]));
  const placed = old.children
    .filter((part) => places.has(part))
    .map((part) => ({ part, step: oldSteps.get(part), at: newIndexes.get(places.get(part)) ?? 0 }));
  const turn = placed.findIndex(({ at }, index) => at > (placed[index + 1]?.at ?? at));
  const [first, second] = [placed[turn], placed[turn + 1]];
  if (!first || !second) return;
  yield {
    kind: "order",
    path: first.part.step === second.part.step ? `${path}/${first.part.step}` : path || "/",
    old: `${first.step} before ${second.step}`,
    gateway: `${first.step} after ${second.step}`,
  };
}

function listsOf({ children }: Part): Map<string, Part[]> {
  const lists = new Map<string, Part[]>();
  for (const child of children) append(lists, child.step, child);
  return lists;
}

const SHOWN_CHILDREN = 3;

function describe({ value: { key, text }, children }: Part): string {
  if (text === undefined) return "nil";
  if (text !== "" || children.length === 0)
    return (key.startsWith("nil") ? "nil with " : "") + JSON.stringify(text);
  const shown = children.slice(0, SHOWN_CHILDREN).map((child) => `${child.step}: ${describe(child)}`);
  return `{${shown.join(", ")}${children.length > SHOWN_CHILDREN ? ", …" : ""}}`;
}
