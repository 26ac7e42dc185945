import { named, section, text } from "./parts.js";

/** PostgreSQL cuts a longer name short, which could make it another role's. */
const MAX_ROLE_BYTES = 63;

/** PostgreSQL's own settings, such as `role` and `search_path`, have no dot. */
const CUSTOM_SETTING = /^[a-z_]\w*(\.[a-z_]\w*)+$/i;

/** Whether the text reaches a database as it is. Half of a surrogate pair would arrive as U+FFFD. */
export function isSendable(value: string): boolean {
  return !/[\0\p{Surrogate}]/u.test(value);
}

/** To PostgreSQL, `none` means the login role. */
export function isRoleName(value: unknown): value is string {
  if (typeof value !== "string" || !isSendable(value)) return false;
  return value !== "" && value.toLowerCase() !== "none" && Buffer.byteLength(value) <= MAX_ROLE_BYTES;
}

const roleSchema = section({
  claim: text.optional().describe("The caller's claim that names the role."),
  default: text
    .refine(isRoleName, `must be a role's name of at most ${MAX_ROLE_BYTES} bytes, and not \`none\``)
    .optional()
    .describe(
      "The role of callers who lack the claim, anonymous ones and commands included. Without it they are refused.",
    ),
}).refine((role) => (role.claim ?? role.default) !== undefined, "needs `claim` or `default`");

const settingSchema = section({
  claim: text.describe("The caller's claim that holds the value. Without that claim the value is empty."),
});

export const sourceSessionSchema = section({
  role: roleSchema
    .optional()
    .describe("The database role to run as. Without it, statements run as the URL's user."),
  settings: named(settingSchema).describe(
    "Settings for `current_setting()` to read. Each name has a dot, as in `app.user_id`.",
  ),
}).superRefine(({ role, settings }, context) => {
  const refuse = (path: string[], message: string): void =>
    context.addIssue({ code: "custom", path, message });
  if (!role && settings.size === 0) refuse([], "needs `role` or `settings`");
  const seen = new Set<string>();
  for (const name of settings.keys()) {
    if (!CUSTOM_SETTING.test(name))
      refuse(["settings", name], "must be a name of your own with a dot in it, such as `app.user_id`");
    else if (seen.has(name.toLowerCase())) refuse(["settings", name], "differs from another only in case");
    seen.add(name.toLowerCase());
  }
});
