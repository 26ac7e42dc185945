import { isNCName } from "../../src/xml/names.js";

const LOOKS_ESCAPED = /^_x[0-9a-f]{4}/i;
const NAME_CHARACTER = /^[\p{L}\p{M}\p{Nd}_.-]$/u;
const WINDOWS_DEVICE = /^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/i;
/** Leaves room for a number and `_KEY.xsd` within the 255 bytes that file systems allow. */
const MAX_STEM_BYTES = 200;

function escaped(character: string): string {
  const units = character.split("").map((unit) => unit.charCodeAt(0).toString(16).toUpperCase());
  return units.map((hex) => `_x${hex.padStart(4, "0")}_`).join("");
}

/** Any name as an XML name. What XML does not allow becomes `_xHHHH_`, one for each UTF-16 unit. */
export function xmlName(name: string): string {
  return name.replace(/./gsu, (character, index: number) => {
    const allowed =
      character.length === 1 &&
      NAME_CHARACTER.test(character) &&
      isNCName(index === 0 ? character : `_${character}`) &&
      !LOOKS_ESCAPED.test(name.slice(index));
    return allowed ? character : escaped(character);
  });
}

/** The name as it reads after a verb: `invoice_line` gives `InvoiceLine`, and `ORDER_LINE` stays. */
export function namePart(name: string): string {
  return xmlName(
    name.replace(/(?:^|(?<=[\p{L}\p{Nd}])[_ -])(\p{Ll})/gu, (_, letter: string) => letter.toUpperCase()),
  );
}

/** A file name, without its extension, that every common file system accepts. */
export function fileStem(name: string): string {
  let stem = xmlName(name);
  if (WINDOWS_DEVICE.test(stem)) stem = escaped(stem.charAt(0)) + stem.slice(1);
  while (Buffer.byteLength(stem) > MAX_STEM_BYTES) stem = stem.slice(0, -1);
  return stem;
}

/** Hands out names that stay apart even where letter case is ignored, as it is on macOS and Windows. */
export class NamePool {
  private readonly taken = new Set<string>();

  constructor(reserved: Iterable<string> = []) {
    for (const name of reserved) this.taken.add(foldName(name));
  }

  has(name: string): boolean {
    return this.taken.has(foldName(name));
  }

  claim(wanted: string): string {
    let name = wanted;
    for (let number = 2; this.has(name); number++) name = `${wanted}_${number}`;
    this.taken.add(foldName(name));
    return name;
  }
}

export function foldName(name: string): string {
  return name.normalize("NFC").toLowerCase();
}
