import { z } from "zod";
import { named, section, text } from "./parts.js";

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
});

export const securitySettings = {
  auth: z.preprocess(
    (input) => (input === "none" ? {} : (input ?? {})),
    section({ users: named(userSchema) }),
  ),
};
