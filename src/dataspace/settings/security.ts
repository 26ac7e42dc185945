import { z } from "zod";
import { httpUrl, named, section, text } from "./parts.js";

/** `scrypt:logN:r:p:salt:key`, as `dataspace hash-password` writes it. */
export const PASSWORD_HASH = /^scrypt:(1\d):([1-8]):(\d{1,2}):([\w-]{16,}):([\w-]{43})$/;

const userSchema = section({
  /** May be `${VARIABLE}`. */
  passwordHash: z
    .string()
    .refine(
      (hash) => PASSWORD_HASH.test(hash) || /^\$\{\w+\}$/.test(hash),
      "must come from `dataspace hash-password`",
    ),
  roles: z.array(text).default([]),
  groups: z.array(text).default([]),
  /** What row rules read, as they read a token's payload. */
  claims: named(z.json()),
});

/** RFC 7518, section 3.2. A shorter secret can be guessed from one token. */
export const MIN_SECRET_BYTES = 32;

const SECRET_ALGORITHMS = ["HS256", "HS384", "HS512"];
const PUBLIC_KEY_ALGORITHMS = [
  ...["RS", "PS", "ES"].flatMap((family) => [`${family}256`, `${family}384`, `${family}512`]),
  "EdDSA",
  "Ed25519",
];

function oneOrMore(value: z.ZodType<string>): z.ZodType<string[]> {
  return z.preprocess(
    (input) => (typeof input === "string" ? [input] : input),
    z.array(value).min(1, "must not be empty"),
  );
}

const jwtSchema = section({
  /** It, `jwksUrl`, `issuer` and `audience` may hold `${VARIABLE}`. */
  secret: z
    .string()
    .refine(
      (secret) => /\$\{\w+\}/.test(secret) || Buffer.byteLength(secret) >= MIN_SECRET_BYTES,
      `must be at least ${MIN_SECRET_BYTES} bytes long`,
    )
    .optional(),
  jwksUrl: httpUrl.optional(),
  issuer: oneOrMore(text).optional(),
  audience: oneOrMore(text).optional(),
  algorithms: oneOrMore(text).optional(),
  rolesClaim: text.default("roles"),
  groupsClaim: text.default("groups"),
  clockToleranceSeconds: z.coerce.number().min(0, "must not be negative").default(0),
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

const authSchema = section({
  jwt: jwtSchema.optional(),
  users: named(userSchema),
  /** Shows the schema and the WSDLs to anonymous callers. */
  publicMetadata: z.boolean().default(false),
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
  origins: z.array(origin).default([]),
  /** Lets those origins use the Basic credentials that a browser remembers. */
  credentials: z.boolean().default(false),
}).refine(({ origins, credentials }) => !(credentials && origins.includes("*")), {
  path: ["credentials"],
  message: 'cannot be given with the origin "*"',
});

export const securitySettings = {
  auth,
  cors: z.preprocess((input) => input ?? {}, corsSchema),
  /** Further names by which a loopback listener may be called, as it is by a proxy on the same machine. */
  allowedHosts: z
    .array(text.regex(/^([\w.-]+|\[[\da-f:.]+\])$/i, "must be a host name, without a scheme or a port"))
    .default([]),
  /** PEM files, relative to the dataspace. All three may hold `${VARIABLE}`. */
  tls: section({ cert: text, key: text, passphrase: text.optional() }).optional(),
};

export type JwtConfig = Readonly<z.output<typeof jwtSchema>>;
