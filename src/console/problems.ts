import type { Catalog } from "../catalog/catalog.js";
import type { Diagnostic } from "../common/diagnostic.js";
import type { Model } from "../dataspace/model/model.js";
import type { Restrictions } from "../plan/restrictions/restrictions.js";
import type { Problem, Problems } from "./protocol.js";

/** A generated file may be one long line. */
const MAX_EXCERPT = 400;

interface Findings {
  readonly diagnostics: readonly Diagnostic[];
  readonly refusal: readonly Diagnostic[];
}

/** A message may name anything in its file, so whoever is denied something sees only those of sources open to them. */
export function problemsFor(
  model: Model,
  catalog: Catalog,
  restrictions: Restrictions | undefined,
  { diagnostics, refusal }: Findings,
): Problems {
  const texts = new Map(catalog.services.flatMap(({ id, text }) => (text === null ? [] : [[id, text]])));
  const seesAll = !restrictions || model.services.every(({ id }) => texts.has(id));
  const problems = diagnostics.flatMap((diagnostic): Problem[] => {
    const { severity, code, message, file, line, column } = diagnostic;
    const service = texts.has(`ld:${file}`) ? `ld:${file}` : undefined;
    if (!service && !seesAll) return [];
    // Other files may hold passwords.
    const text = service ? texts.get(service) : /\.xsd$/i.test(file) ? model.sourceOf(file)?.text : undefined;
    const lines = text?.split(/\r\n?|\n/);
    const excerpt = lines?.[line - 1]?.trim().slice(0, MAX_EXCERPT);
    return [{ severity, code, message, file, line, column, service, excerpt }];
  });
  return { problems, refusal: seesAll ? refusal : [] };
}
