import { ENVELOPE_NAMESPACE, type SoapVersion } from "../xml/soap-namespaces.js";

/** A message in pieces, so that a large one is never one string. */
export function* envelope(
  version: SoapVersion,
  header: Iterable<string> | undefined,
  body: Iterable<string>,
): Generator<string> {
  yield `<?xml version="1.0" encoding="UTF-8"?>\n<soap:Envelope xmlns:soap="${ENVELOPE_NAMESPACE[version]}">`;
  if (header) {
    yield "<soap:Header>";
    yield* header;
    yield "</soap:Header>";
  }
  yield "<soap:Body>";
  yield* body;
  yield "</soap:Body></soap:Envelope>";
}
