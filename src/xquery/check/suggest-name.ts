import { closest } from "../../common/suggest.js";
import { sameName, type QName } from "../../xml/qname.js";
import type { CheckContext } from "./context.js";

/** A "Did you mean" sentence or `""`. The same local name in another namespace beats a near one. */
export function suggestName(context: CheckContext, name: QName, known: readonly QName[], mark = ""): string {
  const candidates = known.filter((candidate) => !sameName(candidate, name));
  const namesake = candidates.find(({ local }) => local === name.local);
  if (namesake) {
    const where = namesake.uri === "" ? "no namespace" : `the namespace "${namesake.uri}"`;
    return ` Did you mean "${mark}${context.spell(namesake)}", which is in ${where}?`;
  }
  const local = closest(
    name.local,
    candidates.map((candidate) => candidate.local),
  );
  const near = candidates.filter((candidate) => candidate.local === local);
  if (local !== undefined && near.some(({ uri }) => uri === name.uri)) {
    return ` Did you mean "${mark}${name.prefix ? `${name.prefix}:` : ""}${local}"?`;
  }
  return near[0] ? ` Did you mean "${mark}${context.spell(near[0])}"?` : "";
}
