import type { IncomingMessage } from "node:http";
import { limitMessage } from "../common/limits.js";
import { disconnected, HttpError } from "./http.js";
import { placeOf } from "./in-flight.js";

const UTF8 = new TextDecoder("utf-8", { fatal: true });

/** A body that a route is waiting for. */
interface Upload {
  size: number;
  refuse(error: Error): void;
}

const UPLOAD = Symbol("upload");

type Uploading = IncomingMessage & { [UPLOAD]?: Upload | undefined };

export function uploadOf(request: Uploading): Upload | undefined {
  return request[UPLOAD];
}

export async function readBytes(request: Uploading, maxBytes: number): Promise<Buffer> {
  const checkSize = (size: number): void => {
    if (size <= maxBytes) return;
    throw new HttpError(
      413,
      "LIMIT_EXCEEDED",
      limitMessage("maxBodyBytes", `The body is larger than ${maxBytes} bytes`),
    );
  };
  checkSize(Number(request.headers["content-length"] ?? 0));
  if (request.readableEnded) return Buffer.alloc(0);
  if (request.destroyed) throw disconnected();
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    const refuse = (error: Error): void => {
      // The rest flows on unread, so that the refusal can reach the client.
      request.off("data", take);
      request[UPLOAD] = undefined;
      chunks.length = 0;
      reject(error);
    };
    const upload = (request[UPLOAD] = { size: 0, refuse });
    const take = (chunk: Buffer): void => {
      try {
        checkSize((upload.size += chunk.length));
        placeOf(request)?.countBody(upload.size);
        chunks.push(chunk);
      } catch (error) {
        refuse(error as Error);
      }
    };
    request
      .on("data", take)
      .on("close", () => {
        if (!request.readableEnded) refuse(disconnected());
      })
      .on("end", () => {
        request[UPLOAD] = undefined;
        resolve((chunks.length === 1 && chunks[0]) || Buffer.concat(chunks));
      });
  });
}

export async function readBody(request: IncomingMessage, maxBytes: number): Promise<string> {
  const bytes = await readBytes(request, maxBytes);
  try {
    return UTF8.decode(bytes);
  } catch {
    throw new HttpError(400, "BAD_USER_INPUT", "The body is not UTF-8.");
  }
}
