import { z } from "zod";
import { section, text, withShortForm } from "./parts.js";

const file = (what: string): z.ZodOptional<z.ZodString> =>
  text.optional().describe(`A PEM file with ${what}, relative to the dataspace. May hold \`\${VARIABLE}\`.`);

export const sourceTlsSchema = withShortForm(
  z.literal(true),
  () => ({}),
  section({
    ca: file("the authorities to trust in place of Node's own"),
    cert: file("the gateway's certificate, for a server that asks for one"),
    key: file("the key of `cert`"),
    passphrase: text.optional().describe("The passphrase of an encrypted `key`. May hold `${VARIABLE}`."),
    servername: text
      .optional()
      .describe(
        "The name in the server's certificate, where that is not the URL's host. May hold `${VARIABLE}`.",
      ),
    verify: z
      .enum(["full", "ca", "none"])
      .default("full")
      .describe(
        "`full` checks who signed the server's certificate and the name in it, `ca` only who signed it, and `none` nothing.",
      ),
  }).superRefine(({ ca, cert, key, verify }, context) => {
    const refuse = (name: string, message: string): void =>
      context.addIssue({ code: "custom", path: [name], message });
    if (key !== undefined && cert === undefined) refuse("key", "needs `cert`");
    if (cert !== undefined && key === undefined) refuse("cert", "needs `key`");
    if (ca !== undefined && verify === "none") refuse("ca", "cannot be given with `verify: none`");
  }),
);

export type SourceTls = Readonly<z.output<typeof sourceTlsSchema>>;
