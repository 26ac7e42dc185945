import { codePointHex, withoutAccents } from "./spelling.js";

export function isEnumValueName(text: string): boolean {
  return /^(?!__|(?:true|false|null)$)[A-Za-z_]\w*$/.test(text);
}

function escaped(character: string): string {
  return `_x${codePointHex(character)}_`;
}

function legal(name: string): string {
  return isEnumValueName(name) ? name : `_${name.replace(/^_+/, "")}`;
}

function readable(value: string): string {
  if (value === "") return "_EMPTY";
  return legal(
    withoutAccents(value)
      .replace(/(?!\w)[ -~]/g, "_")
      .replace(/\W/gu, escaped),
  );
}

/**
 * A distinct GraphQL name for each value. One that GraphQL can spell keeps its spelling; another gets a
 * readable one, or has its odd characters escaped where that would be ambiguous.
 */
export function enumValueNames(values: readonly string[]): Map<string, string> {
  const distinct = [...new Set(values)];
  const taken = new Set(distinct.filter(isEnumValueName));
  const others = distinct.filter((value) => !taken.has(value)).sort();
  const wanted = new Map<string, number>();
  for (const name of others.map(readable)) wanted.set(name, (wanted.get(name) ?? 0) + 1);

  const names = new Map<string, string>();
  for (const value of others) {
    let name = readable(value);
    if (wanted.get(name) !== 1 || taken.has(name)) name = legal(value.replace(/\W/gu, escaped));
    while (taken.has(name)) name += name === "_" ? "0" : "_";
    taken.add(name);
    names.set(value, name);
  }
  return new Map(distinct.map((value) => [value, names.get(value) ?? value]));
}
