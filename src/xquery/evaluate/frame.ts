import { sameName, type QName } from "../../xml/qname.js";
import { FALSE, TRUE } from "../../xsd/atomic.js";
import type { Focus } from "../functions/builtin.js";
import type { MaybePromise, Sequence } from "../item.js";
import { effectiveBooleanValue } from "../operators/effective-boolean-value.js";
import type { Run } from "./run.js";

/**
 * The dynamic context: the innermost variable, and through `outer` the others. Binding a variable makes a
 * new frame, so concurrent branches never see each other's values.
 */
export interface Frame {
  readonly run: Run;
  readonly focus: Focus | undefined;
  /** Only XQSE's `set` changes it. It is a promise after `let $v := fn-bea:async(...)`. */
  value: MaybePromise<Sequence>;
  readonly outer: Frame | undefined;
}

/** A compiled expression. */
export type Evaluate = (frame: Frame) => MaybePromise<Sequence>;

/** The compiler's picture of a frame: one entry for each variable, innermost first. */
export type Scope = { readonly name: QName; readonly outer: Scope } | undefined;

export const EMPTY: readonly never[] = [];
const TRUE_SEQUENCE: Sequence = [TRUE];
const FALSE_SEQUENCE: Sequence = [FALSE];

export function booleanSequence(value: boolean): Sequence {
  return value ? TRUE_SEQUENCE : FALSE_SEQUENCE;
}

export function isTrue(value: Sequence): boolean {
  return value !== FALSE_SEQUENCE && (value === TRUE_SEQUENCE || effectiveBooleanValue(value));
}

export function startFrame(run: Run, values: readonly Sequence[] = EMPTY, focus?: Focus): Frame {
  let frame: Frame = { run, focus, value: EMPTY, outer: undefined };
  for (const value of values) frame = bind(frame, value);
  return frame;
}

export function bind(outer: Frame, value: MaybePromise<Sequence>): Frame {
  return { run: outer.run, focus: outer.focus, value, outer };
}

export function withFocus(frame: Frame, focus: Focus): Frame {
  return { run: frame.run, focus, value: frame.value, outer: frame.outer };
}

export function withRun(frame: Frame, run: Run): Frame {
  return { run, focus: frame.focus, value: frame.value, outer: frame.outer };
}

export function frameAt(frame: Frame, distance: number): Frame {
  let found = frame;
  for (let left = distance; left > 0 && found.outer; left--) found = found.outer;
  return found;
}

/** The scope with those of `names` that are given, in the order in which they will be bound. */
export function declare(scope: Scope, ...names: readonly (QName | undefined)[]): Scope {
  return names.reduce<Scope>((outer, name) => (name ? { name, outer } : outer), scope);
}

export function distanceTo(scope: Scope, name: QName): number | undefined {
  let distance = 0;
  for (let entry = scope; entry; entry = entry.outer, distance++) {
    if (sameName(entry.name, name)) return distance;
  }
  return undefined;
}
