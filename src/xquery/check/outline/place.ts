import { nameKey, type QName } from "../../../xml/qname.js";
import type { LinkedModule } from "../../library.js";
import type { Expr, FunctionDeclaration } from "../../syntax/ast.js";
import { printExpression } from "../../syntax/printer.js";
import { freeVariables } from "../../syntax/walk.js";
import { oneOf, type Outline } from "./outline.js";

/** What is known at one point of the code, on one way of getting there. */
export interface Place {
  readonly module: LinkedModule;
  /** By `nameKey`. */
  readonly variables: ReadonlyMap<string, Outline>;
  /** What the conditions on the way have shown of paths and of themselves, by their text. */
  readonly learned: ReadonlyMap<string, Lesson>;
  readonly focus: Outline | undefined;
  /** The functions being read, to stop at recursion. */
  readonly calls: readonly FunctionDeclaration[];
}

interface Lesson {
  readonly outline: Outline;
  /** The variables that it holds for only while they keep their values. */
  readonly about: ReadonlyMap<string, QName>;
}

/** Beyond this, the ways to one point are no longer told apart. */
const MAX_WAYS = 16;

export function entryOf(module: LinkedModule, calls: Place["calls"]): Place {
  return { module, variables: new Map(), learned: new Map(), focus: undefined, calls };
}

export function bound(place: Place, name: QName, value: Outline): Place {
  const key = nameKey(name);
  const learned = new Map([...place.learned].filter(([, { about }]) => !about.has(key)));
  return { ...place, variables: new Map(place.variables).set(key, value), learned };
}

/** What can be learned of an expression: its outline, or the constant answer to a question about it. */
export type Topic = "outline" | "is true" | "exists";

export function learning(place: Place, topic: Topic, expr: Expr, outline: Outline): Place {
  // The same text means something else for each context item.
  if (place.focus) return place;
  const lesson = { outline, about: freeVariables(expr) };
  return { ...place, learned: new Map(place.learned).set(`${topic} ${printExpression(expr)}`, lesson) };
}

export function learnedOf({ learned }: Place, topic: Topic, expr: Expr): Outline | undefined {
  return learned.size > 0 ? learned.get(`${topic} ${printExpression(expr)}`)?.outline : undefined;
}

/**
 * Joins the ways that agree on all constants. The others stay apart, so that after
 * `set $found := true(); set $a := <a/>;` a test of `$found` tells that there is an `$a`.
 */
export function joined(ways: readonly Place[]): Place[] {
  if (ways.length <= 1) return [...ways];
  const groups = new Map<string, Place>();
  for (const way of ways) {
    const lessons = [...way.learned].map(([text, { outline }]) => [text, outline] as const);
    const constants = [...way.variables, ...lessons].filter(([, value]) => value.constant !== undefined);
    const signature = JSON.stringify(constants.map(([key, value]) => [key, value.constant]));
    const other = groups.get(signature);
    groups.set(signature, other ? merged(other, way) : way);
  }
  const apart = [...groups.values()];
  return apart.length <= MAX_WAYS ? apart : [apart.reduce(merged)];
}

function merged(a: Place, b: Place): Place {
  const variables = new Map(a.variables);
  for (const [key, value] of b.variables) variables.set(key, oneOf([a.variables.get(key) ?? value, value]));
  const learned = new Map<string, Lesson>();
  for (const [text, lesson] of a.learned) {
    const other = b.learned.get(text);
    if (other) learned.set(text, { ...lesson, outline: oneOf([lesson.outline, other.outline]) });
  }
  return { ...a, variables, learned };
}
