import { z } from "zod";
import { isPlainObject } from "../../../common/plain-object.js";

/** A setting that may also be written in a short form, which `expand` turns into the full one. */
export function withShortForm<Short, Full extends z.ZodType>(
  short: z.ZodType<Short>,
  expand: (given: Short) => unknown,
  full: Full,
): z.ZodType<z.output<Full>> {
  return z.preprocess((input) => {
    const { success, data } = short.safeParse(input);
    return success ? expand(data) : input;
  }, full);
}

/** A mapping with fixed keys. Its error for an unknown key carries the known ones, for a suggestion. */
export function section<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  return z.strictObject(shape, {
    error: (issue) => (issue.code === "unrecognized_keys" ? Object.keys(shape).join(" ") : undefined),
  });
}

/** A mapping whose keys are the user's names. It may be absent or empty. */
export function named<Value extends z.ZodType>(
  value: Value,
): z.ZodType<ReadonlyMap<string, z.output<Value>>> {
  return z
    .preprocess(
      (input) => (isPlainObject(input) ? new Map(Object.entries(input)) : (input ?? new Map())),
      z.map(z.string(), value),
    )
    .default(new Map());
}

export const text = z.string().min(1, "must not be empty");

export const singleValue = z.union([z.string(), z.number(), z.boolean()], "must be a single value");

export const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;

export const httpUrl = text.regex(/^(https?:\/\/|\$\{)/i, "must be an http or https URL");

export const headers = named(text).refine(
  (given) => [...given.keys()].every((name) => HEADER_NAME.test(name)),
  "must have the names of headers as its keys",
);

export const responseBytes = z.coerce
  .number()
  .int()
  .min(1, "must be at least 1")
  .default(64 * 2 ** 20);

export const milliseconds = z.coerce
  .number()
  .int()
  .min(1, "must be at least 1")
  .max(2 ** 31 - 1);

export const graphqlName = z
  .string()
  .regex(
    /^(?!__)[A-Za-z_]\w*$/,
    "must be a GraphQL name: letters, digits and _, not starting with a digit or __",
  );
