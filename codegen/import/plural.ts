/** The first ending that fits, with what replaces it. */
const ENDINGS: readonly (readonly [RegExp, string])[] = [
  [
    /(data|info|information|equipment|feedback|media|people|children|staff|software|^(wo)?men|sheep|fish)$/,
    "$1",
  ],
  [/person$/, "people"],
  [/child$/, "children"],
  [/(?<!hu|ger|ro)man$/, "men"],
  [/(criteri|phenomen)(on|a)$/, "$1a"],
  [/(s|ax)is$/, "$1es"],
  [/quiz$/, "quizzes"],
  [/(ss|status|bus|campus|virus|bonus|census|alias|canvas|^gas|^lens|x|z|sh|(?<!epo|te)ch)$/, "$1es"],
  [/(hero|potato|tomato|echo)$/, "$1es"],
  [/(shel|hal|wol|cal|lea)f$|(kni|wi|li)fe$/, "$1$2ves"],
  [/([^aeiou]|qu)y$/, "$1ies"],
  [/s?$/, "s"],
];

const LAST_WORD = /(?:[A-Z]?[a-z]+|[A-Z]+)$/;

/** The name with its last word in the English plural, unless it is already. A name that ends in no word gets `List`. */
export function plural(name: string): string {
  const [word] = LAST_WORD.exec(name) ?? [];
  if (word === undefined) return `${name}List`;
  const lower = word.toLowerCase();
  const [ending = "", replacement = ""] = ENDINGS.find(([pattern]) => pattern.test(lower)) ?? [];
  const changed = lower.replace(ending, replacement);
  const cased = word === word.toUpperCase() ? changed.toUpperCase() : word.charAt(0) + changed.slice(1);
  return name.slice(0, -word.length) + cased;
}
