import type { Limits } from "../../common/limits.js";
import type { QName } from "../../xml/qname.js";
import type { AtomicOf } from "../../xsd/atomic.js";
import type { SimpleType } from "../../xsd/schema.js";
import type { Item, Sequence } from "../item.js";

export interface Focus {
  readonly item: Item;
  readonly position: number;
  readonly size: number;
}

/** What the evaluator supplies to a call. */
export interface FunctionContext {
  /** Read only by functions whose `usesFocus` is set. They raise XPDY0002 without one. */
  readonly focus: Focus | undefined;
  /** The same throughout a request; see `dateTimeAt` in `xsd/values/moment.ts`. */
  readonly currentDateTime: AtomicOf<"dateTime">;
  /** The prefixes in scope at the call; `""` is the default element namespace. */
  readonly namespaces: ReadonlyMap<string, string>;
  readonly baseUri: string | undefined;
  readonly limits: Limits;
  readonly caller: CallerFacts | undefined;
  /** A configured property, for `fn-bea:get-property`. */
  property(name: string): string | undefined;
  /**
   * Throws once the request is cancelled or out of time. It looks at the clock only now and then, so it is
   * cheap enough for loops; `steps` says how many iterations the work since the last call was worth.
   */
  checkDeadline(steps?: number): void;
}

/**
 * The evaluator applies the function conversion rules before a call. For `numeric` that is: atomize,
 * cast untyped values to `xs:double`, and demand numbers.
 */
export interface ParameterType {
  readonly item: "item" | "node" | "element" | "numeric" | SimpleType;
  readonly occurrence: "" | "?" | "*" | "+";
}

/** One arity of a function. */
interface Signature {
  readonly name: QName;
  readonly parameters: readonly ParameterType[];
  /** The last parameter may repeat. */
  readonly variadic: boolean;
}

export interface EagerFunction extends Signature {
  readonly kind: "eager";
  readonly usesFocus: boolean;
  /** Equal arguments may give different results, so calls must not be shared or folded. */
  readonly volatile: boolean;
  call(args: readonly Sequence[], context: FunctionContext): Sequence;
}

export type SpecialFormName =
  | "if-then-else"
  | "fail-over"
  | "fail-over-with-label"
  | "fail-over-retry"
  | "fail-over-retry-with-label"
  | "timeout"
  | "timeout-with-label"
  | "async"
  | "fence";

/** A function that decides when its arguments run. The evaluator implements it. */
export interface SpecialForm extends Signature {
  readonly kind: "special";
  readonly form: SpecialFormName;
}

export type BuiltinFunction = EagerFunction | SpecialForm;

/** What `fn-bea:userid` and its kin can ask. */
export interface CallerFacts {
  readonly id: string | undefined;
  readonly roles: readonly string[];
  readonly groups: readonly string[];
  /** `resource` is the name of a function or the path of an element. */
  mayAccess(resource: string, service: string): boolean;
}
