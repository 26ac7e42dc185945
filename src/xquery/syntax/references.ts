/** Reference ::= PredefinedEntityRef | CharRef. This also matches an `&` that starts neither. */
export const REFERENCE = /&(?:lt|gt|amp|quot|apos|#\d+|#x[\da-fA-F]+);|&/g;

const ENTITIES = new Map(
  Object.entries({ "&lt;": "<", "&gt;": ">", "&amp;": "&", "&quot;": '"', "&apos;": "'" }),
);

/** What a match of `REFERENCE` stands for. Undefined for a number beyond Unicode. */
export function referencedCharacter(reference: string): string | undefined {
  if (!reference.startsWith("&#")) return ENTITIES.get(reference) ?? reference;
  const code = Number(`0${reference.slice(2, -1)}`);
  return code <= 0x10ffff ? String.fromCodePoint(code) : undefined;
}
