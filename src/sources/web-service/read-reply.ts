import { DataspaceError } from "../../common/errors.js";
import type { DataFunction } from "../../dataspace/model/data-service.js";
import { elementOf } from "../../dataspace/model/data-type.js";
import { decodeText } from "../../xml/decode.js";
import { isWhitespace } from "../../xml/names.js";
import { appendChild, stringValue, type ChildNode, type ElementNode } from "../../xml/node.js";
import { parseXml } from "../../xml/parse.js";
import { nameKey } from "../../xml/qname.js";
import { ENVELOPE_NAMESPACE } from "../../xml/soap-namespaces.js";
import { childElements, copyNode } from "../../xml/tree.js";
import type { Sequence } from "../../xquery/item.js";
import { annotate, namedInstanceType } from "../../xsd/annotate.js";
import { elementMember, membersOf, simpleTypeOf } from "../../xsd/members.js";
import type { ElementDeclaration, SchemaSet, SchemaType } from "../../xsd/schema.js";

export interface Reply {
  readonly status: number;
  readonly type: string;
  readonly charset: string | undefined;
  readonly bytes: Buffer;
}

/** What a reply means. `problem` and `fault` continue a sentence that starts with the service's name. */
export type Outcome =
  { readonly items: Sequence } | { readonly fault: string } | { readonly problem: string };

const ENVELOPES: readonly string[] = Object.values(ENVELOPE_NAMESPACE);

export function readReply(reply: Reply, { returns, service }: DataFunction): Outcome {
  const { status } = reply;
  const isSuccess = status >= 200 && status < 300;
  const wantsNothing = returns.item.kind === "empty";
  if (isSuccess && wantsNothing && reply.bytes.length === 0) return { items: [] };
  if (status >= 300 && status < 400)
    return { problem: `answered with a redirect (HTTP ${status}), which is not followed` };
  const body = bodyOf(reply);
  if (typeof body === "string") return { problem: `answered with HTTP ${status} and ${body}` };
  const content = childElements(body);
  const fault = content.find(({ name }) => name.local === "Fault" && name.uri === body.name.uri);
  if (fault) return { fault: describeFault(fault) };
  if (!isSuccess) return { problem: `answered with HTTP ${status} and no fault` };
  if (wantsNothing) return { items: [] };

  const declaration = elementOf(returns);
  const stray = declaration && content.find(({ name }) => name.local !== declaration.name.local);
  if (stray)
    return { problem: `answered with ${nameKey(stray.name)} in place of ${nameKey(declaration.name)}` };
  if ((content.length === 0 && !returns.optional) || (content.length > 1 && !returns.many))
    return { problem: `answered with ${content.length} elements in place of one` };
  const { schemas } = service.module;
  return {
    items: content
      .map(copyNode)
      .map((element) =>
        declaration ? annotate(asDeclared(element, declaration, schemas), declaration, schemas) : element,
      ),
  };
}

/** The SOAP body, or what came instead. */
function bodyOf({ bytes, type, charset }: Reply): ElementNode | string {
  if (bytes.length === 0) return "an empty body";
  if (/^multipart\//i.test(type)) return "attachments, which are not supported";
  try {
    const source = decodeText(bytes, "reply", { encoding: charset });
    const [root] = childElements(parseXml(source, { refuseDoctype: true }));
    const isEnvelope = root?.name.local === "Envelope" && ENVELOPES.includes(root.name.uri);
    return (isEnvelope && childElements(root, "Body")[0]) || "no SOAP envelope";
  } catch (error) {
    if (!(error instanceof DataspaceError)) throw error;
    const media = /^[\w.+-]+\/[\w.+-]+/.exec(type)?.[0];
    return `a body that is not a SOAP message${media ? ` (${media})` : ""}`;
  }
}

function describeFault(fault: ElementNode): string {
  const textAt = (...path: string[]): string | undefined => {
    const found = path.reduce<ElementNode | undefined>(
      (parent, local) => parent && childElements(parent, local)[0],
      fault,
    );
    return (found && stringValue(found).trim()) || undefined;
  };
  const code = textAt("faultcode") ?? textAt("Code", "Subcode", "Value") ?? textAt("Code", "Value");
  const reason = textAt("faultstring") ?? textAt("Reason", "Text") ?? "no reason given";
  // Some stacks put their whole stack trace into the reason.
  return `answered with a fault${code ? ` (${code.replace(/.*:/, "")})` : ""}: ${reason.replace(/\n\s*at [^]*/, "")}`;
}

/**
 * Many stacks put elements into another namespace than their own schema does, and those would read as missing.
 * Where the local name leaves no doubt, the declared name is taken. Indentation goes too.
 */
function asDeclared(element: ElementNode, declaration: ElementDeclaration, schemas: SchemaSet): ElementNode {
  const type = namedInstanceType(element, schemas) ?? declaration.type;
  const name = element.name.uri === declaration.name.uri ? element.name : declaration.name;
  const hasElementsOnly = type.kind === "complex" && !type.mixed && !simpleTypeOf(type);
  const copy: ElementNode = { ...element, name, children: [] };
  for (const child of element.children) {
    if (!hasElementsOnly || child.kind !== "text" || !isWhitespace(child.value))
      appendChild(copy, declaredChild(child, type, schemas));
  }
  return copy;
}

function declaredChild(child: ChildNode, parent: SchemaType, schemas: SchemaSet): ChildNode {
  if (child.kind !== "element") return child;
  const member = elementMember(parent, child.name);
  if (member) return asDeclared(child, member.element, schemas);
  const [only, other] = membersOf(parent).filter(
    (each) => each.kind === "wildcard" || (each.kind === "element" && each.name.local === child.name.local),
  );
  return only?.kind === "element" && !other ? asDeclared(child, only.element, schemas) : child;
}
