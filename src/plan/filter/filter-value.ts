import { builtinType } from "../../xsd/builtin-types.js";
import { castAtomic } from "../../xsd/cast.js";
import { atomicText, parseAtomic } from "../../xsd/lexical.js";
import { XS_NAMESPACE, type SimpleType } from "../../xsd/schema.js";
import { badInput, isNumericType } from "./operands.js";

const VARIABLE = /^\$([\p{L}_][\p{L}\p{M}\p{N}_.:-]*)$/u;
const BOOLEAN_CALL = /^(?:fn:)?(true|false)\(\s*\)$/;
const CONSTRUCTOR_CALL = /^(?:xs|xsd|xdt):(\w+)\((.*)\)$/s;
const REFERENCE = /&(?:(lt|gt|amp|quot|apos)|#(\d+)|#x([\da-fA-F]+));/g;
const ENTITIES = new Map(Object.entries({ lt: "<", gt: ">", amp: "&", quot: '"', apos: "'" }));

/**
 * The text that a filter's value stands for, to be read as `type`. Variables and literals are recognised by their
 * form and anything else is bare text, so nothing is ever run. A variable's own value is always bare text.
 */
export function filterValueText(
  value: string,
  type: SimpleType,
  variables: ReadonlyMap<string, string>,
): string {
  const trimmed = value.trim();
  const name = VARIABLE.exec(trimmed)?.[1];
  if (name === undefined) {
    return stringLiteral(trimmed) ?? BOOLEAN_CALL.exec(trimmed)?.[1] ?? constructed(trimmed, type) ?? value;
  }
  const bound = variables.get(name);
  if (bound === undefined) throw badInput(`The variable $${name} is not among the filter's variables.`);
  return bound;
}

function stringLiteral(text: string): string | undefined {
  const quote = text[0];
  if ((quote !== '"' && quote !== "'") || text.length < 2 || !text.endsWith(quote)) return undefined;
  const parts = text.slice(1, -1).split(quote + quote);
  if (parts.some((part) => part.includes(quote))) return undefined;
  return parts.join(quote).replace(REFERENCE, (whole, entity?: string, decimal?: string, hex?: string) => {
    if (entity) return ENTITIES.get(entity) ?? whole;
    const codePoint = Number(decimal ?? `0x${hex}`);
    if (codePoint > 0x10ffff) throw badInput(`${whole} is not a character.`);
    return String.fromCodePoint(codePoint);
  });
}

function constructed(text: string, target: SimpleType): string | undefined {
  const [, local = "", call = ""] = CONSTRUCTOR_CALL.exec(text) ?? [];
  const type = builtinType({ uri: XS_NAMESPACE, local });
  const argument = call.trim();
  const content = stringLiteral(argument) ?? (/^[\d.eE+-]+$/.test(argument) ? argument : undefined);
  if (type?.kind !== "simple" || content === undefined) return undefined;
  const atomic = parseAtomic(content, type);
  // A cast between numbers would drop a fraction without a word.
  return atomicText(isNumericType(target) ? atomic : castAtomic(atomic, target));
}
