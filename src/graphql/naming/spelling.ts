import { LRUCache } from "lru-cache";

const XML_ESCAPE = /_x((?:000[\dA-F]|0010)[\dA-F]{4}|[\dA-F]{4})_/gi;
const WORD_BOUNDARY = /(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/;

/** Latin letters that Unicode does not decompose. */
const LETTERS = new Map(
  "ß:ss æ:ae Æ:AE œ:oe Œ:OE ø:o Ø:O đ:d Đ:D ð:d Ð:D ł:l Ł:L þ:th Þ:TH ı:i"
    .split(" ")
    .map((pair) => [pair.slice(0, 1), pair.slice(2)]),
);

export function withoutAccents(text: string): string {
  return text
    .replace(/\p{Script=Latin}\p{M}*/gu, (letter) => letter.normalize("NFKD").replace(/\p{M}/gu, ""))
    .replace(/[^ -~]/g, (letter) => LETTERS.get(letter) ?? letter);
}

export function codePointHex(character: string): string {
  return (character.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, "0");
}

function unescaped(xmlName: string): string {
  return xmlName.replace(XML_ESCAPE, (_escape, hex: string) => String.fromCodePoint(parseInt(hex, 16)));
}

/** The same names come up for every column, function and helper type. */
const knownWords = new LRUCache<string, string[]>({ max: 10_000, memoMethod: splitIntoWords });

const wordsOf = (xmlName: string): readonly string[] => knownWords.memo(xmlName);

/** Other scripts are spelled by code point, and so is a name made only of punctuation. */
function splitIntoWords(xmlName: string): string[] {
  const text = withoutAccents(unescaped(xmlName));
  const spelled = /[\p{L}\p{N}]/u.test(text) ? /(?![A-Za-z\d])[\p{L}\p{N}\p{M}]/gu : /./gsu;
  return text
    .replace(spelled, (character) => ` U${codePointHex(character)} `)
    .split(/[^A-Za-z\d]+/)
    .flatMap((chunk) => (/[a-z]/.test(chunk) ? chunk.split(WORD_BOUNDARY) : [chunk]))
    .filter((word) => word !== "")
    .map((word) => word.toLowerCase());
}

function capitalized(word: string): string {
  return word.charAt(0).toUpperCase() + word.slice(1);
}

function legal(name: string): string {
  return /^[A-Za-z]/.test(name) ? name : `_${name}`;
}

export function pascalCase(...xmlNames: readonly string[]): string {
  return legal(xmlNames.flatMap(wordsOf).map(capitalized).join(""));
}

export function camelCase(...xmlNames: readonly string[]): string {
  const [first = "", ...rest] = xmlNames.flatMap(wordsOf);
  return legal(first + rest.map(capitalized).join(""));
}

/** The name as near to its own spelling as GraphQL allows. */
export function ownSpelling(xmlName: string): string {
  return legal(withoutAccents(unescaped(xmlName)).replace(/\W/gu, "_").replace(/^_+/, ""));
}
