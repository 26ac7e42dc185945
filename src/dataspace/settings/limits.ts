import { z } from "zod";
import { section } from "./parts.js";

const limitsSchema = section({ maxBodyBytes: z.int().min(1, "must be at least 1").default(10_000_000) });

export const limitSettings = { limits: z.preprocess((input) => input ?? {}, limitsSchema) };
