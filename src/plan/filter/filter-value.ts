import { REFERENCE, referencedCharacter } from "../../xquery/syntax/references.js";
import { builtinType } from "../../xsd/builtin-types.js";
import { castAtomic } from "../../xsd/cast.js";
import { atomicText, parseAtomic } from "../../xsd/lexical.js";
import { XS_NAMESPACE, type SimpleType } from "../../xsd/schema.js";
import { badInput, isNumericType } from "./operands.js";

const VARIABLE = /^\$([\p{L}_][\p{L}\p{M}\p{N}_.:-]*)$/u;
const BOOLEAN_CALL = /^(?:fn:)?(true|false)\(\s*\)$/;
const CONSTRUCTOR_CALL = /^(?:xs|xsd|xdt):(\w+)\((.*)\)$/s;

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

/** Unlike the parser, this takes a lone `&` as itself, and gives undefined for what is not one literal. */
function stringLiteral(text: string): string | undefined {
  const quote = text[0];
  if ((quote !== '"' && quote !== "'") || text.length < 2 || !text.endsWith(quote)) return undefined;
  const parts = text.slice(1, -1).split(quote + quote);
  if (parts.some((part) => part.includes(quote))) return undefined;
  return parts.join(quote).replace(REFERENCE, (reference) => {
    const character = referencedCharacter(reference);
    if (character === undefined) throw badInput(`${reference} is not a character.`);
    return character;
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
