import { z } from "zod";
import { named, section, singleValue, text, withShortForm } from "./parts.js";

const value = singleValue
  .refine(
    (given) => typeof given !== "number" || Math.abs(given) <= Number.MAX_SAFE_INTEGER,
    "may have been rounded; put it in quotes",
  )
  .transform(String);

const rowTestSchema = section({
  claim: text
    .optional()
    .describe(
      "The name or dotted path of the caller's claim that the field must equal. If the claim is a list, any of its values will do.",
    ),
  values: z.array(value).optional().describe("The values that the field may have, in place of a `claim`."),
}).refine(
  ({ claim, values }) => (claim === undefined) !== (values === undefined),
  "needs either `claim` or `values`",
);

/** Which keys go together is checked where the rule's names are looked up. */
const ruleSchema = section({
  service: text
    .optional()
    .describe("The id of the service that the rule guards, such as `ld:crm/CUSTOMER.ds`."),
  function: text
    .optional()
    .describe("Narrows the rule to one function of the service: `name` for every arity, or `name#arity`."),
  element: text
    .optional()
    .describe(
      "Narrows the rule to an element or attribute of the service's record, such as `SSN` or `CARD/@number`.",
    ),
  rows: named(rowTestSchema).describe(
    "The tests that a record must pass to be seen, by the path of a field with one simple value. The field may be a hidden one.",
  ),
  xquery: z
    .literal(true)
    .optional()
    .describe(
      "Makes this the rule for who may send ad hoc queries to `/xquery`. Their other rules still apply.",
    ),
  roles: z
    .array(text)
    .optional()
    .describe("The roles of which a caller needs one. An empty list admits nobody."),
  except: z.array(text).optional().describe("The roles that a row rule does not bind."),
  otherwise: withShortForm(
    singleValue,
    (given) => (given === "remove" ? {} : { value: given }),
    section({
      value: value
        .optional()
        .describe(
          "Replaces the element's value, even where it was missing. It must be of the element's simple type and enumeration, but need not fit a pattern or a length. Without it, the element is removed.",
        ),
    }).optional(),
  ).describe(
    "What callers without the roles get for the `element`: `remove`, which is the default, or a value.",
  ),
});

export const accessSettings = {
  access: z
    .preprocess((input) => input ?? [], z.array(ruleSchema))
    .describe("Rules on services, functions, elements and rows."),
};

export type RuleConfig = Readonly<z.output<typeof ruleSchema>>;
