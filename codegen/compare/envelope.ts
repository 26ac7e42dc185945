import type { SourceFile } from "../../src/common/location.js";
import type { ElementNode } from "../../src/xml/node.js";
import { parseXml } from "../../src/xml/parse.js";
import { ENVELOPE_NAMESPACE, type SoapVersion } from "../../src/xml/soap-namespaces.js";
import { childElements } from "../../src/xml/tree.js";

export interface Envelope {
  readonly version: SoapVersion;
  readonly headers: readonly ElementNode[];
  readonly body: readonly ElementNode[];
  readonly fault: ElementNode | undefined;
}

/** A message of either version. `undefined` for other XML, and an error for what is not XML. */
export function readEnvelope(source: SourceFile): Envelope | undefined {
  const [root] = childElements(parseXml(source, { refuseDoctype: true }));
  const version = (["1.1", "1.2"] as const).find((each) => ENVELOPE_NAMESPACE[each] === root?.name.uri);
  if (root?.name.local !== "Envelope" || !version) return undefined;
  const isOwn = ({ name }: ElementNode): boolean => name.uri === root.name.uri;
  const contentOf = (part: string): ElementNode[] =>
    childElements(root, part)
      .filter(isOwn)
      .flatMap((element) => childElements(element));
  const body = contentOf("Body");
  const fault = body.find((element) => isOwn(element) && element.name.local === "Fault");
  return { version, headers: contentOf("Header"), body, fault };
}
