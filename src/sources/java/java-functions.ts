import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import pLimit, { type LimitFunction } from "p-limit";
import { DataspaceError, required } from "../../common/errors.js";
import { Lazy } from "../../common/lazy.js";
import { implicitZoneOf } from "../../dataspace/config/settings/conventions.js";
import type { DataFunction, JavaMethod } from "../../dataspace/model/data-service.js";
import type { Model } from "../../dataspace/model/model.js";
import { compileConversion } from "../../xquery/evaluate/conversion.js";
import type { Sequence } from "../../xquery/item.js";
import { JavaError } from "./java-error.js";
import type { JavaProcess } from "./java-process.js";
import { chooseMethod, type JavaSignature } from "./java-types.js";
import { fromJava, toJava, type JavaValue } from "./java-values.js";
import { holdJava, type Java } from "./java.js";

/** For each function. A method that ignores its interruption keeps its place, so it can hold no more threads. */
const CALLS_AT_ONCE = 16;
const INTERRUPT_AGAIN_MS = 20;

interface Callable {
  readonly signature: Lazy<JavaSignature | string>;
  readonly limit: LimitFunction;
}

/** Calls the static methods on `java.classpath`. The process is started by the first call. */
export class JavaFunctions {
  private readonly callables = new Map<DataFunction, Callable>();
  private java: Java | undefined;
  private isClosed = false;

  constructor(private readonly model: Pick<Model, "config" | "directory">) {}

  /** The method, or why the function cannot be called. It runs none of the user's code. */
  find(callee: DataFunction, method: JavaMethod): Promise<JavaSignature | string> {
    return this.callableOf(callee, method).signature.get();
  }

  async call(
    callee: DataFunction,
    method: JavaMethod,
    args: readonly Sequence[],
    signal: AbortSignal,
  ): Promise<Sequence> {
    const label = `${callee.name.local}()`;
    const signature = await this.find(callee, method);
    if (typeof signature === "string")
      throw new DataspaceError("SOURCE_UNAVAILABLE", `${label} cannot be called: ${signature}.`);
    const { parameters } = signature;
    const request = {
      className: method.className,
      name: method.name,
      parameters,
      zone: implicitZoneOf(this.model.config.sources)?.name ?? "UTC",
      arguments: callee.parameters.map(({ name, type }, at) =>
        about(`$${name} of ${label}`, () =>
          toJava(args[at] ?? [], required(parameters[at], "parameter"), type),
        ),
      ),
    };
    const failure = (reason: string, cause?: unknown): DataspaceError =>
      new DataspaceError("FUNCTION_FAILED", `${label} failed: ${reason}`, { cause });
    const answer = await this.callableOf(callee, method)
      .limit(async () => invoke(await this.running(), request, signal))
      .catch((error: unknown) => {
        throw error instanceof JavaError ? failure(reasonOf(error), error) : error;
      });
    if (answer && "thrown" in answer) throw failure(answer.thrown);
    const what = `The result of ${label}`;
    const check = compileConversion(callee.declaration.returnType, callee.service.module, what);
    return check(about(what, () => fromJava(answer, callee.returns)));
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await this.java?.release();
  }

  private async running(): Promise<JavaProcess> {
    if (this.isClosed) throw new DataspaceError("SOURCE_UNAVAILABLE", "The dataspace is closed.");
    return (this.java ??= holdJava(this.model.config.java.classpath, this.model.directory)).running();
  }

  private callableOf(callee: DataFunction, method: JavaMethod): Callable {
    const callable = this.callables.get(callee) ?? {
      signature: new Lazy(() => this.describe(callee, method)),
      limit: pLimit(CALLS_AT_ONCE),
    };
    this.callables.set(callee, callable);
    return callable;
  }

  private async describe(
    { parameters, returns }: DataFunction,
    method: JavaMethod,
  ): Promise<JavaSignature | string> {
    const { className, name, nativeTypes } = method;
    const java = await this.running();
    try {
      const methods = await java.request<JavaSignature[]>("describeMethods", { className, name });
      const chosen = chooseMethod(
        methods,
        { parameters: parameters.map(({ type }) => type), returns },
        nativeTypes,
      );
      return typeof chosen === "string" ? `${className}.${name} ${chosen}` : chosen;
    } catch (cause) {
      if (!(cause instanceof JavaError)) throw cause;
      if (cause.isLost)
        throw new DataspaceError("SOURCE_UNAVAILABLE", `Java cannot be asked: ${cause.message}.`, { cause });
      const isMissing = cause.className === "java.lang.ClassNotFoundException";
      return isMissing
        ? `\`java.classpath\` has no class ${className}`
        : `${className} does not load: ${reasonOf(cause)}`;
    }
  }
}

async function invoke(
  java: JavaProcess,
  request: object,
  signal: AbortSignal,
): Promise<JavaValue | { thrown: string }> {
  signal.throwIfAborted();
  const call = randomUUID();
  let isRunning = true;
  const interrupt = async (): Promise<void> => {
    // The request may overtake the call.
    while (isRunning && !(await java.request<boolean>("interruptMethod", { call })))
      await sleep(INTERRUPT_AGAIN_MS);
  };
  const onAbort = (): void => void interrupt().catch(() => undefined);
  signal.addEventListener("abort", onAbort, { once: true });
  try {
    return await java.request("callMethod", { ...request, call });
  } finally {
    isRunning = false;
    signal.removeEventListener("abort", onAbort);
  }
}

function reasonOf({ className, message }: JavaError): string {
  return className === undefined || message.startsWith(className) ? message : `${className}: ${message}`;
}

/** Names the value in the error of a conversion. */
function about<T>(what: string, convert: () => T): T {
  try {
    return convert();
  } catch (error) {
    throw error instanceof DataspaceError
      ? new DataspaceError(error.code, `${what}: ${error.message}`)
      : error;
  }
}
