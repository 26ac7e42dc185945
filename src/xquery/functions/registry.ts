import { nameKey, type QName } from "../../xml/qname.js";
import { AGGREGATE_FUNCTIONS } from "./aggregates.js";
import { CALLER_FUNCTIONS } from "./bea/caller.js";
import { CHANGE_FUNCTIONS } from "./bea/changes.js";
import { BEA_DATE_FUNCTIONS } from "./bea/dates.js";
import { BEA_ITEM_FUNCTIONS } from "./bea/items.js";
import { BEA_NUMBER_FUNCTIONS } from "./bea/numbers.js";
import { SPECIAL_FORMS } from "./bea/special-forms.js";
import { BEA_STRING_FUNCTIONS } from "./bea/strings.js";
import type { BuiltinFunction } from "./builtin.js";
import { DATE_FUNCTIONS } from "./dates.js";
import { ERROR_FUNCTIONS } from "./errors.js";
import { NODE_FUNCTIONS } from "./nodes.js";
import { NUMBER_FUNCTIONS } from "./numbers.js";
import { PATTERN_FUNCTIONS } from "./patterns.js";
import { QNAME_FUNCTIONS } from "./qnames.js";
import { SEQUENCE_FUNCTIONS } from "./sequences.js";
import { STRING_FUNCTIONS } from "./strings.js";
import { URI_FUNCTIONS } from "./uris.js";

const BUILTINS: readonly BuiltinFunction[] = [
  ...AGGREGATE_FUNCTIONS,
  ...DATE_FUNCTIONS,
  ...ERROR_FUNCTIONS,
  ...NODE_FUNCTIONS,
  ...NUMBER_FUNCTIONS,
  ...PATTERN_FUNCTIONS,
  ...QNAME_FUNCTIONS,
  ...SEQUENCE_FUNCTIONS,
  ...STRING_FUNCTIONS,
  ...URI_FUNCTIONS,
  ...BEA_DATE_FUNCTIONS,
  ...BEA_ITEM_FUNCTIONS,
  ...BEA_NUMBER_FUNCTIONS,
  ...BEA_STRING_FUNCTIONS,
  ...SPECIAL_FORMS,
  ...CHANGE_FUNCTIONS,
  ...CALLER_FUNCTIONS,
];

const overloadsByName = new Map<string, BuiltinFunction[]>();
for (const builtin of BUILTINS) {
  const key = nameKey(builtin.name);
  overloadsByName.set(key, [...(overloadsByName.get(key) ?? []), builtin]);
}

/** Constructor functions such as `xs:date` are not here: they are casts. */
export function findBuiltin(name: QName, arity: number): BuiltinFunction | undefined {
  return overloadsByName
    .get(nameKey(name))
    ?.find(({ parameters, variadic }) =>
      variadic ? arity >= parameters.length : arity === parameters.length,
    );
}

/** One entry for each arity of each function. */
export function builtinsIn(namespace: string): readonly BuiltinFunction[] {
  return BUILTINS.filter(({ name }) => name.uri === namespace);
}
