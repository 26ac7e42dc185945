import { z } from "zod";
import { HEADER_NAME, milliseconds, named, section, text } from "./parts.js";

/** `Region`, `Context/Region` or `{urn:example}Context/Region`. The groups are the namespace and the path. */
export const SOAP_HEADER_PATH = /^(?:\{([^{}]*)\})?([^\s{}/:@]+(?:\/[^\s{}/:@]+)*)$/;

/** A header that is sent twice arrives as `a, b`, which must never be the name of a choice. */
const CHOICE_NAME = /^[^\s,]([^,]*[^\s,])?$/;

const bySchema = section({
  header: text
    .regex(HEADER_NAME, "must be the name of a header")
    .optional()
    .describe(
      "The HTTP header that holds the choice. A client can send any value, so guard private choices with `roles`.",
    ),
  claim: text
    .optional()
    .describe(
      "The name or dotted path of the caller's claim that holds the choice, as a string or a whole number.",
    ),
  soapHeader: text
    .regex(SOAP_HEADER_PATH, "must be like Region, Context/Region or {urn:example}Region")
    .optional()
    .describe(
      "The element in the SOAP header that holds the choice: `Region`, `Context/Region` or `{urn:example}Region`.",
    ),
  module: text
    .optional()
    .describe(
      "A module whose default export returns the choice for a request, or `undefined` to state none.",
    ),
}).refine(
  (by) => Object.values(by).filter((given) => given !== undefined).length === 1,
  "needs exactly one of `header`, `claim`, `soapHeader` and `module`",
);

export const chooseSchema = section({
  by: bySchema.describe("Where a request states its choice. It takes exactly one key."),
  urls: named(text).describe(
    "The database's URL for each choice, of which there must be at least one. They may hold `${VARIABLE}`.",
  ),
  roles: named(z.array(text)).describe(
    "For a choice, the roles of which a caller needs one. Choices that are not listed are open to all.",
  ),
  default: text.optional().describe("The choice of a request that states none. Its `roles` still apply."),
  maxOpen: z.coerce
    .number()
    .int()
    .min(1, "must be at least 1")
    .default(16)
    .describe(
      "The most choices for which a process has a pool open, each of up to `poolSize` connections. The least recently used idle pool makes room. If none is idle, new work on one is held back for 250 ms so that it can close, so keep this above the number of choices that are busy at once.",
    ),
  idleMs: milliseconds.default(60_000).describe("A pool that is unused for this long is closed."),
  timeoutMs: milliseconds
    .default(5000)
    .describe("The longest wait for the module's answer, and for room to open a pool."),
}).superRefine(({ urls, roles, default: fallback }, context) => {
  const refuse = (path: string[], message: string): void =>
    context.addIssue({ code: "custom", path, message });
  const requireChoice = (path: string[], name: string): void => {
    if (!urls.has(name)) refuse(path, "must name a choice under `urls`");
  };
  if (urls.size === 0) refuse(["urls"], "needs at least one choice");
  for (const name of urls.keys())
    if (!CHOICE_NAME.test(name)) refuse(["urls", name], "must have a name with no comma or outer space");
  for (const name of roles.keys()) requireChoice(["roles", name], name);
  if (fallback !== undefined) requireChoice(["default"], fallback);
});

export type ChooseConfig = Readonly<z.output<typeof chooseSchema>>;

/** The sources whose choice is the client's own to state, in a header of either kind. */
export function chosenByClient(
  sources: ReadonlyMap<string, { readonly choose?: ChooseConfig | undefined }>,
): string[] {
  return [...sources].flatMap(([name, { choose }]) =>
    (choose?.by.header ?? choose?.by.soapHeader) ? name : [],
  );
}
