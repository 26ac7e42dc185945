import type { IncomingMessage } from "node:http";
import type { z } from "zod";
import { HttpError } from "./http.js";
import { readBody } from "./read-body.js";

/** `shape` is how an error spells the body that is expected. */
export async function readJson<Body>(
  request: IncomingMessage,
  maxBytes: number,
  schema: z.ZodType<Body>,
  shape: string,
): Promise<Body> {
  const body = schema.safeParse(parseJson(await readBody(request, maxBytes)));
  if (body.success) return body.data;
  const problems = body.error.issues.map(({ path, message }) => `${path.join(".") || "body"}: ${message}`);
  throw new HttpError(400, "BAD_USER_INPUT", `The body must be ${shape}. ${problems.join("; ")}.`);
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new HttpError(400, "BAD_USER_INPUT", `The body is not JSON: ${(error as Error).message}.`);
  }
}
