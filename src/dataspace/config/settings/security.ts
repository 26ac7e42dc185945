import { z } from "zod";
import { httpUrl, named, section, text, withShortForm } from "./parts.js";

/** `scrypt:logN:r:p:salt:key`, as `dataspace hash-password` writes it. */
export const PASSWORD_HASH = /^scrypt:(1\d):([1-8]):(\d{1,2}):([\w-]{16,}):([\w-]{43})$/;

const userSchema = section({
  passwordHash: z
    .string()
    .refine(
      (hash) => PASSWORD_HASH.test(hash) || /^\$\{\w+\}$/.test(hash),
      "must come from `dataspace hash-password`",
    )
    .describe("The output of `dataspace hash-password`, or a `${VARIABLE}` that holds it."),
  roles: z.array(text).default([]).describe("The user's roles."),
  groups: z.array(text).default([]).describe("The user's groups."),
  claims: named(z.json()).describe(
    "The user's claims, which row rules read as they read a token's payload. `sub` is always the user's name.",
  ),
});

/** RFC 7518, section 3.2. A shorter secret can be guessed from one token. */
export const MIN_SECRET_BYTES = 32;

/** OAuth writes these as one string of names with spaces between them (RFC 8693, section 4.2). */
export const SCOPE_CLAIMS: readonly string[] = ["scope", "scp"];

const SECRET_ALGORITHMS = ["HS256", "HS384", "HS512"];
const PUBLIC_KEY_ALGORITHMS = [
  ...["RS", "PS", "ES"].flatMap((family) => [`${family}256`, `${family}384`, `${family}512`]),
  "EdDSA",
  "Ed25519",
];

function oneOrMore(value: z.ZodType<string>): z.ZodType<string[]> {
  return withShortForm(z.string(), (one) => [one], z.array(value).min(1, "must not be empty"));
}

const jwtSchema = section({
  secret: z
    .string()
    .refine(
      (secret) => /\$\{\w+\}/.test(secret) || Buffer.byteLength(secret) >= MIN_SECRET_BYTES,
      `must be at least ${MIN_SECRET_BYTES} bytes long`,
    )
    .optional()
    .describe(
      "The key that signs tokens, shared with their issuer, of at least 32 bytes. May hold `${VARIABLE}`.",
    ),
  jwksUrl: httpUrl
    .optional()
    .describe("Where the issuer publishes its keys, in place of a `secret`. May hold `${VARIABLE}`."),
  issuer: oneOrMore(text)
    .optional()
    .describe("The accepted values of a token's `iss`. May hold `${VARIABLE}`."),
  audience: oneOrMore(text)
    .optional()
    .describe(
      "The accepted values of a token's `aud`. Set it and `issuer` if the keys sign tokens for other services too. May hold `${VARIABLE}`.",
    ),
  algorithms: oneOrMore(text)
    .optional()
    .describe(
      "The accepted signing algorithms. By default HS256, HS384 and HS512 with `secret`, and the RS, PS, ES and EdDSA families with `jwksUrl`. The two kinds cannot be mixed.",
    ),
  rolesClaim: text
    .default("roles")
    .describe(
      "The name or dotted path of the claim with the caller's roles: a list, or a string. Edition 1 splits a string at spaces; edition 2 only does so for `scope` and `scp`.",
    ),
  groupsClaim: text
    .default("groups")
    .describe(
      "The name or dotted path of the claim with the caller's groups, which is read like `rolesClaim`.",
    ),
  clockToleranceSeconds: z.coerce
    .number()
    .min(0, "must not be negative")
    .default(0)
    .describe("The leeway for a token's `exp` and `nbf`."),
}).transform((jwt, context) => {
  const refuse = (path: PropertyKey[], message: string): void =>
    context.addIssue({ code: "custom", path, message });
  if ((jwt.secret === undefined) === (jwt.jwksUrl === undefined))
    refuse([], "needs either `secret` or `jwksUrl`");
  const [key, fitting] =
    jwt.secret === undefined ? ["jwksUrl", PUBLIC_KEY_ALGORITHMS] : ["secret", SECRET_ALGORITHMS];
  const { algorithms = fitting } = jwt;
  if (!algorithms.every((algorithm) => fitting.includes(algorithm)))
    refuse(["algorithms"], `must be among ${fitting.join(", ")} with \`${key}\``);
  return { ...jwt, algorithms };
});

export const authSchema = section({
  jwt: jwtSchema.optional().describe("Accepts bearer tokens. It needs either `secret` or `jwksUrl`."),
  users: named(userSchema).describe("Accepts passwords, by user name."),
  publicMetadata: z
    .boolean()
    .default(false)
    .describe(
      "Opens introspection, `_service`, the catalog and the WSDLs to anonymous callers, for routers and SOAP tools that cannot send credentials when they fetch a schema.",
    ),
});

/** Not a union with "none", whose error would hide the one within the section. */
const auth = z
  .unknown()
  .optional()
  .transform((input, context) => {
    const isNone = input === "none";
    if (typeof input === "string" && !isNone) {
      context.addIssue({ code: "custom", message: "must be a mapping, or none" });
      return z.NEVER;
    }
    const { data, error } = authSchema.safeParse(isNone ? {} : (input ?? {}));
    if (error) {
      for (const issue of error.issues) context.addIssue({ ...issue });
      return z.NEVER;
    }
    const enabled = data.jwt !== undefined || data.users.size > 0;
    return { ...data, enabled, declared: enabled || isNone };
  });

const origin = text
  .refine(
    (given) => given === "*" || (/^https?:\/\/[^/?#*@]+\/?$/i.test(given) && URL.canParse(given)),
    'must be an origin such as https://app.example, or "*"',
  )
  .transform((given) => (given === "*" ? given : new URL(given).origin));

const corsSchema = section({
  origins: z
    .array(origin)
    .default([])
    .describe("The origins whose pages may call, such as `https://app.example`, or `*`."),
  credentials: z
    .boolean()
    .default(false)
    .describe(
      "Lets pages of the listed origins use the Basic credentials that a browser remembers. It cannot go with the origin `*`.",
    ),
}).refine(({ origins, credentials }) => !(credentials && origins.includes("*")), {
  path: ["credentials"],
  message: 'cannot be given with the origin "*"',
});

export const securitySettings = {
  auth: auth.describe("Who may call, or `none` to let anyone."),
  cors: z.preprocess((input) => input ?? {}, corsSchema).describe("Calls from pages of other origins."),
  allowedHosts: z
    .array(text.regex(/^([\w.-]+|\[[\da-fA-F:.]+\])$/, "must be a host name, without a scheme or a port"))
    .default([])
    .describe(
      "Further names by which a loopback listener may be called, as it is by a proxy on the same machine.",
    ),
  tls: section({
    cert: text.describe("The certificate's PEM file, relative to the dataspace. May hold `${VARIABLE}`."),
    key: text.describe("The key's PEM file, relative to the dataspace. May hold `${VARIABLE}`."),
    passphrase: text.optional().describe("The passphrase of an encrypted `key`. May hold `${VARIABLE}`."),
  })
    .optional()
    .describe("Makes the port speak HTTPS only."),
};

export type JwtConfig = Readonly<z.output<typeof jwtSchema>>;
