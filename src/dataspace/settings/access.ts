import { z } from "zod";
import { named, section, text } from "./parts.js";

const value = z
  .union([z.string(), z.number(), z.boolean()], "must be a single value")
  .refine(
    (given) => typeof given !== "number" || Math.abs(given) <= Number.MAX_SAFE_INTEGER,
    "may have been rounded; put it in quotes",
  )
  .transform(String);

const rowTestSchema = section({
  claim: text.optional(),
  values: z.array(value).optional(),
}).refine(
  ({ claim, values }) => (claim === undefined) !== (values === undefined),
  "needs either `claim` or `values`",
);

/** Which keys go together is checked where the rule's names are looked up. */
const ruleSchema = section({
  service: text.optional(),
  function: text.optional(),
  element: text.optional(),
  /** By the path of a field. */
  rows: named(rowTestSchema),
  xquery: z.literal(true).optional(),
  roles: z.array(text).optional(),
  /** The roles that a row rule does not bind. */
  except: z.array(text).optional(),
  /** No `value` removes the element. */
  otherwise: z.preprocess(
    (input) =>
      input === "remove" ? {} : input === undefined || typeof input === "object" ? input : { value: input },
    section({ value: value.optional() }).optional(),
  ),
});

export const accessSettings = { access: z.preprocess((input) => input ?? [], z.array(ruleSchema)) };

export type RuleConfig = Readonly<z.output<typeof ruleSchema>>;
