import type { ParameterType, SpecialForm, SpecialFormName } from "../builtin.js";
import { beaName } from "../define.js";
import { INTEGER, one, SEQUENCE, TEXT } from "../parameters.js";

const ANY = SEQUENCE.type;
const LABEL = TEXT.type;
const MILLISECONDS = one(INTEGER).type;

function special(form: SpecialFormName, ...parameters: ParameterType[]): SpecialForm {
  return { kind: "special", form, name: beaName(form), parameters, variadic: false };
}

export const SPECIAL_FORMS = [
  special("if-then-else", ANY, ANY, ANY),
  special("fail-over", ANY, ANY),
  special("fail-over-with-label", ANY, ANY, LABEL),
  special("fail-over-retry", ANY, ANY),
  special("fail-over-retry-with-label", ANY, ANY, LABEL),
  special("timeout", ANY, MILLISECONDS, ANY),
  special("timeout-with-label", ANY, MILLISECONDS, ANY, LABEL),
  special("async", ANY),
  special("fence", ANY),
];
