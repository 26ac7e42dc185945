import { z } from "zod";
import { DEFAULT_LIMITS, type Limits } from "../../common/limits.js";
import { milliseconds, section } from "./parts.js";

const count = z.coerce.number().int().min(1, "must be at least 1");

const requestLimits = Object.fromEntries(
  Object.entries(DEFAULT_LIMITS).map(([name, value]: [string, number]) => [
    name,
    (name.endsWith("Ms") ? milliseconds : count).default(value),
  ]),
) as Record<keyof Limits, z.ZodDefault<typeof count>>;

const limitsSchema = section({ ...requestLimits, maxInFlight: count.default(1_000) });

export const limitSettings = { limits: z.preprocess((input) => input ?? {}, limitsSchema) };
