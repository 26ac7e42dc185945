import { z } from "zod";
import { named, section, singleValue, text, withShortForm } from "./parts.js";

const value = singleValue
  .refine(
    (given) => typeof given !== "number" || Math.abs(given) <= Number.MAX_SAFE_INTEGER,
    "may have been rounded; put it in quotes",
  )
  .transform(String);

const rowTestSchema = section({
  claim: text.optional().describe("The caller's claim that the field must equal. May be a dotted path."),
  values: z.array(value).optional().describe("The values that the field may have."),
}).refine(
  ({ claim, values }) => (claim === undefined) !== (values === undefined),
  "needs either `claim` or `values`",
);

/** Which keys go together is checked where the rule's names are looked up. */
const ruleSchema = section({
  service: text.optional().describe("The id of the service that the rule guards."),
  function: text.optional().describe("One of its functions, by name or `name#arity`."),
  element: text.optional().describe("The path of one of its elements or attributes."),
  rows: named(rowTestSchema).describe("The tests that a record must pass, by the path of a field."),
  xquery: z.literal(true).optional().describe("Makes this the rule for ad hoc XQuery."),
  roles: z.array(text).optional().describe("The roles that are allowed."),
  except: z.array(text).optional().describe("The roles that a row rule does not bind."),
  otherwise: withShortForm(
    singleValue,
    (given) => (given === "remove" ? {} : { value: given }),
    section({
      value: value.optional().describe("Replaces the element's value. Without it, the element is removed."),
    }).optional(),
  ).describe("What other callers get for the element: `remove`, or a value."),
});

export const accessSettings = {
  access: z
    .preprocess((input) => input ?? [], z.array(ruleSchema))
    .describe("Rules on services, functions, elements and rows."),
};

export type RuleConfig = Readonly<z.output<typeof ruleSchema>>;
