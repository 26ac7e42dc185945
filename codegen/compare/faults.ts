import { stringValue, type ElementNode } from "../../src/xml/node.js";
import { FAULT_NAMESPACE } from "../../src/xml/soap-namespaces.js";
import { childElements } from "../../src/xml/tree.js";
import { collapseWhiteSpace } from "../../src/xsd/values/text.js";
import type { Difference } from "./differences.js";

export interface Fault {
  readonly code: string;
  readonly reason: string;
  /** All of its text. `undefined` for a gateway's fault, whose code and reason are known exactly. */
  readonly wording: string | undefined;
}

const REFUSAL = /^(UNAUTHENTICATED|FORBIDDEN|FailedAuthentication|FailedCheck|InvalidSecurity\w*)$/;

/** With these the gateway says that it could not run the operation, which is no answer of the operation's. */
const NOT_RUN = new Set([
  "INTERNAL_SERVER_ERROR",
  "SOURCE_UNAVAILABLE",
  "SOURCE_ERROR",
  "TIMEOUT",
  "LIMIT_EXCEEDED",
  "CANCELLED",
  "UNREADABLE_FILE",
  "INVALID_WSDL",
  "BAD_CONFIG",
  "UNKNOWN_OPERATION",
  "MUST_UNDERSTAND",
  "VERSION_MISMATCH",
]);

/** XQuery's own errors, which each engine words in its own way. `FOER0000` has the author's words. */
const STANDARD_CODE = /^(?!FOER0000)(FO|XP|XQ)[A-Z]{2}\d{4}$/;

export function readFault(fault: ElementNode): Fault {
  const at = (...path: string[]): ElementNode | undefined =>
    path.reduce<ElementNode | undefined>((parent, local) => parent && childElements(parent, local)[0], fault);
  const textOf = (node: ElementNode | undefined): string =>
    node ? collapseWhiteSpace(stringValue(node)) : "";
  const detail = at("detail") ? "detail" : "Detail";
  if (at(detail, "error")?.name.uri === FAULT_NAMESPACE) {
    const [code = "", reason = ""] = ["code", "message"].map((name) => textOf(at(detail, "error", name)));
    return { code, reason, wording: undefined };
  }
  return {
    code: textOf(at("faultcode") ?? at("Code", "Subcode", "Value") ?? at("Code", "Value")).replace(/.*:/, ""),
    reason: textOf(at("faultstring") ?? at("Reason", "Text")),
    wording: textsIn(fault).join(" "),
  };
}

function textsIn(node: ElementNode): string[] {
  const children = childElements(node);
  return children.length > 0 ? children.flatMap(textsIn) : [collapseWhiteSpace(stringValue(node))];
}

export function isRefusal({ code }: Fault): boolean {
  return REFUSAL.test(code);
}

export function wasNotRun({ code }: Fault): boolean {
  return NOT_RUN.has(code);
}

export function describeFault({ code, reason }: Fault): string {
  return `the fault ${code}: ${JSON.stringify(reason)}`;
}

/** The old server wraps an error in words of its own, so it is enough that it mentions the gateway's. */
export function faultDifferences(old: Fault, fresh: Fault): Difference[] {
  const fields = STANDARD_CODE.test(fresh.code) ? (["code"] as const) : (["code", "reason"] as const);
  return fields
    .filter((field) =>
      old.wording === undefined ? old[field] !== fresh[field] : !mentions(old.wording, fresh[field]),
    )
    .map((field) => ({
      kind: "fault",
      path: `/Fault/${field}`,
      old: describeFault(old),
      gateway: describeFault(fresh),
    }));
}

/** As whole words: `APP-70` does not mention `APP-7`. */
function mentions(text: string, words: string): boolean {
  const literally = words.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  return new RegExp(`(?<![\\p{L}\\p{N}])${literally}(?![\\p{L}\\p{N}])`, "u").test(text);
}
