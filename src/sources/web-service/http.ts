import { percentDecoded } from "../../dataspace/files/folder.js";

export interface Credentials {
  readonly username: string;
  readonly password: string;
}

/** An http or https URL without its credentials, which `fetch` refuses, and those. */
export function splitAddress(text: string): { url: URL; credentials: Credentials | undefined } | undefined {
  if (!URL.canParse(text)) return undefined;
  const url = new URL(text);
  if (!/^https?:$/.test(url.protocol)) return undefined;
  const { username, password } = url;
  url.username = url.password = url.hash = "";
  const isGiven = username !== "" || password !== "";
  return {
    url,
    credentials: isGiven
      ? { username: percentDecoded(username), password: percentDecoded(password) }
      : undefined,
  };
}

export function basicToken({ username, password }: Credentials): string {
  return Buffer.from(`${username}:${password}`).toString("base64");
}

/** Undefined when the body is longer than `maxBytes`, once decompressed. */
export async function readBody({ body }: Response, maxBytes: number): Promise<Buffer | undefined> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  const reader: ReadableStreamDefaultReader<Uint8Array> | undefined = body?.getReader();
  for (let part = await reader?.read(); part && !part.done; part = await reader?.read()) {
    size += part.value.length;
    if (size > maxBytes) return reader?.cancel().then(() => undefined);
    chunks.push(part.value);
  }
  return Buffer.concat(chunks);
}

export function charsetOf({ headers }: Response): string | undefined {
  return /;\s*charset="?([\w.:-]+)/i.exec(headers.get("content-type") ?? "")?.[1];
}

/** Such as ` (ECONNREFUSED)`. The error's own text would show the address. */
export function networkReason(error: unknown): string {
  const cause = error instanceof Error ? error.cause : undefined;
  return cause instanceof Error && "code" in cause ? ` (${String(cause.code)})` : "";
}
