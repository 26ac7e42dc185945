import { useEffect, useState } from "preact/hooks";

export class ApiError extends Error {
  constructor(
    readonly code: string,
    message: string,
  ) {
    super(message);
  }
}

/** Kept in memory only. */
let authorization: string | undefined;

export function setAuthorization(header: string | undefined): void {
  authorization = header;
}

export async function ask<Answer>(path: string, body?: unknown, signal?: AbortSignal): Promise<Answer> {
  let response: Response;
  try {
    // A page's address may hold a user and password, which `fetch` refuses.
    response = await fetch(new URL(`console/api/${path}`, location.origin + location.pathname), {
      method: body ? "POST" : "GET",
      headers: {
        "x-requested-with": "console",
        ...(body ? { "content-type": "application/json" } : {}),
        ...(authorization && { authorization }),
      },
      body: body ? JSON.stringify(body) : undefined,
      signal,
    });
  } catch {
    throw new ApiError("UNREACHABLE", "The server does not answer.");
  }
  const answer: unknown = await response.json().catch(() => undefined);
  if (response.ok && answer) return answer as Answer;
  const { errors } = (answer ?? {}) as { errors?: { message: string; extensions: { code: string } }[] };
  const [error] = errors ?? [];
  throw new ApiError(
    error?.extensions.code ?? `HTTP ${response.status}`,
    error?.message ?? "The answer cannot be read.",
  );
}

export interface Loaded<Answer> {
  readonly data?: Answer | undefined;
  readonly error?: ApiError;
}

/** Asks again when `version` changes. An answer that is the same as before stays the same object. */
export function useAnswer<Answer>(path: string, version: unknown): Loaded<Answer> {
  const [state, setState] = useState<Loaded<Answer> & { readonly path?: string }>({});
  useEffect(() => {
    const controller = new AbortController();
    ask<Answer>(path, undefined, controller.signal).then(
      (data) =>
        setState((old) =>
          !old.error && JSON.stringify(old.data) === JSON.stringify(data) ? old : { path, data },
        ),
      (error: ApiError) => {
        if (controller.signal.aborted) return;
        // A server that is restarting should not cost anyone a form.
        setState((old) => ({
          path,
          error,
          data: error.code === "UNREACHABLE" && old.path === path ? old.data : undefined,
        }));
      },
    );
    return () => controller.abort();
  }, [path, version]);
  return state.path === path ? state : {};
}
