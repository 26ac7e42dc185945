import { DataspaceError } from "../common/errors.js";
import { MAX_OUTPUT_LENGTH } from "../common/limits.js";
import { displayName } from "../xml/qname.js";
import { escapeText, writeXml } from "../xml/write.js";
import { atomicText } from "../xsd/lexical.js";
import { asLimitError } from "./evaluate/failures.js";
import type { Item, Sequence } from "./item.js";

/** XQuery's XML serialization: no declaration, no indentation, a space between adjacent atomic values. */
export function serialize(sequence: Sequence): string {
  try {
    let text = "";
    for (const [index, item] of sequence.entries()) {
      text += serializeItem(item, sequence[index - 1]);
      if (text.length > MAX_OUTPUT_LENGTH) {
        throw new DataspaceError(
          "LIMIT_EXCEEDED",
          `The result has more than ${MAX_OUTPUT_LENGTH} characters.`,
        );
      }
    }
    return text;
  } catch (error) {
    throw asLimitError(error);
  }
}

function serializeItem(item: Item, previous: Item | undefined): string {
  if (item.kind === "atomic") return (previous?.kind === "atomic" ? " " : "") + escapeText(atomicText(item));
  if (item.kind !== "attribute") return writeXml(item);
  throw new DataspaceError(
    "SENR0001",
    `The attribute ${displayName(item.name)} cannot be written outside an element. Use fn:data() for its value.`,
  );
}
