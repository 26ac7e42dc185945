import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { DataspaceError } from "../../common/errors.js";
import type { Binding } from "../../dataspace/config/settings/bindings.js";
import type { DataFunction } from "../../dataspace/model/data-service.js";
import { elementOf } from "../../dataspace/model/data-type.js";
import { toSequence, type ExternalValue } from "../../dataspace/values/external-values.js";
import { displayName } from "../../xml/qname.js";
import { compileConversion } from "../../xquery/evaluate/conversion.js";
import type { Sequence } from "../../xquery/item.js";
import { validateElement } from "../../xsd/validate.js";
import { asRefusal, exportedFunction, loadUserModule, type UserFunction } from "./user-module.js";

/** An external function that a module's export implements. Whatever goes wrong is an error that a query can catch. */
export class BoundFunction {
  private readonly label: string;
  private readonly convert: (items: Sequence) => Sequence;

  constructor(
    private readonly callee: DataFunction,
    private readonly binding: Binding,
    private readonly directory: string,
  ) {
    const { name, declaration, service } = callee;
    this.label = `${name.local}()`;
    this.convert = compileConversion(
      declaration.returnType,
      service.module,
      `The result of ${displayName(name)}()`,
    );
  }

  async call(args: readonly unknown[]): Promise<Sequence> {
    const named = this.binding.export;
    return this.checked(
      await this.run(named === undefined ? [this.callee.name.local, "default"] : [named], args),
    );
  }

  /** One result or error for each call, from the export `name`. */
  async callBatch(name: string, calls: readonly (readonly unknown[])[]): Promise<(Sequence | Error)[]> {
    const results = await this.run([name], [[...calls]]);
    if (!Array.isArray(results) || results.length !== calls.length) {
      const found = Array.isArray(results) ? `${results.length} results` : "no array";
      throw new DataspaceError(
        "XPTY0004",
        `The batch form of ${this.label} gave ${found} for ${calls.length} calls.`,
      );
    }
    return Promise.all(
      results.map(async (pending: unknown) => {
        try {
          const result = await pending;
          return result instanceof Error ? this.failure(result) : this.checked(result);
        } catch (error) {
          return this.failure(error);
        }
      }),
    );
  }

  private async run(names: readonly string[], args: readonly unknown[]): Promise<unknown> {
    const implementation = await this.load(names);
    try {
      return await implementation(...args);
    } catch (error) {
      throw this.failure(error);
    }
  }

  private async load(names: readonly string[]): Promise<UserFunction> {
    const { module: path } = this.binding;
    const module = await loadUserModule(this.directory, path).catch((cause: unknown) => {
      const message = `${this.label} cannot be called: ${path} does not load. ${this.describe(cause)}`;
      throw new DataspaceError("SOURCE_UNAVAILABLE", message, { cause });
    });
    const found = names.map((name) => exportedFunction(module, name)).find(Boolean);
    if (found) return found;
    const message = `${this.label} cannot be called: ${path} exports no function "${names[0]}".`;
    throw new DataspaceError("SOURCE_UNAVAILABLE", message);
  }

  private checked(result: unknown): Sequence {
    const { declaration, returns, service } = this.callee;
    if (returns.item.kind === "empty") return [];
    const what = `The result of ${this.label}`;
    const items = toSequence(result as ExternalValue, {
      what,
      declared: declaration.returnType,
      type: returns,
    });
    const element = elementOf(returns);
    const { schemas } = service.module;
    try {
      return this.convert(
        items.map((item) =>
          element && item.kind === "element" ? validateElement(item, element, { schemas }) : item,
        ),
      );
    } catch (error) {
      if (!(error instanceof DataspaceError) || error.code !== "XQDY0027") throw error;
      throw new DataspaceError(error.code, `${what}: ${error.message}`);
    }
  }

  private failure(cause: unknown): DataspaceError {
    return (
      asRefusal(cause) ??
      new DataspaceError("FUNCTION_FAILED", `${this.label} failed: ${this.describe(cause)}`, { cause })
    );
  }

  /** Without the folders of the server, which a loader's messages are full of. */
  private describe(error: unknown): string {
    const folder = resolve(this.directory);
    return (error instanceof Error ? error.message : String(error))
      .replace(/\nRequire stack:[^]*| imported from .*/, "")
      .replaceAll(pathToFileURL(folder).href, ".")
      .replaceAll(folder, ".");
  }
}
