import type { Caller } from "../../access/caller.js";
import { claimAt } from "../../access/claim-at.js";
import { DataspaceError } from "../../common/errors.js";
import { within } from "../../common/within.js";
import type { ChooseConfig } from "../../dataspace/config/settings/choose.js";
import { asRefusal, exportedFunction, loadUserModule } from "../script/user-module.js";

/** From the name of a source to the name of one of its choices. */
export type Choices = Readonly<Record<string, string>>;

/** What a request brings that can choose a database. */
export interface ChoiceInputs {
  readonly caller?: Caller | undefined;
  /** The client's, by lower-case name. */
  readonly headers?: Readonly<Record<string, string | string[] | undefined>> | undefined;
  /** The text of each element that a path such as `Context/Region` finds, or null for one that holds elements. */
  readonly soapHeaders?: ((path: string) => (string | null)[]) | undefined;
  /** Takes the place of `choose.by`. The choice's roles still apply. */
  readonly choices?: Choices | undefined;
}

/** What the module of `choose.by.module` is told. */
export interface ChoiceRequest {
  readonly source: string;
  /** Absent when the program itself asks. */
  readonly caller: Caller | undefined;
  readonly headers: NonNullable<ChoiceInputs["headers"]>;
  /** Takes a path as `choose.by.soapHeader` does. Null for a header that is repeated or holds elements. */
  readonly soapHeader: (path: string) => string | null | undefined;
}

/** The module's default export. With undefined, the source's default is taken. */
export type Chooser = (request: ChoiceRequest) => string | undefined | Promise<string | undefined>;

/** What the request has where `choose.by` points, such as in a header. It is not checked yet. Undefined if absent. */
export async function statedChoice(
  source: string,
  { by, timeoutMs }: ChooseConfig,
  { caller, headers = {}, soapHeaders, choices = {} }: ChoiceInputs,
  directory: string,
): Promise<unknown> {
  const soapHeader: ChoiceRequest["soapHeader"] = (path) => {
    const texts = soapHeaders?.(path) ?? [];
    return texts.length > 1 ? null : texts[0];
  };
  if (Object.hasOwn(choices, source)) return choices[source] ?? null;
  if (by.claim !== undefined) return claimAt(caller?.claims, by.claim);
  if (by.soapHeader !== undefined) return soapHeader(by.soapHeader);
  if (by.module !== undefined)
    return askModule(directory, by.module, timeoutMs, { source, caller, headers, soapHeader });
  const wanted = by.header?.toLowerCase();
  const values = Object.entries(headers).flatMap(([name, value = []]) =>
    name.toLowerCase() === wanted ? value : [],
  );
  return values.length > 1 ? null : values[0];
}

async function askModule(
  directory: string,
  path: string,
  timeoutMs: number,
  request: ChoiceRequest,
): Promise<unknown> {
  const failure = (code: string, what: string): DataspaceError =>
    new DataspaceError(code, `Source "${request.source}" cannot choose a database: ${path} ${what}.`);
  const ask = async (): Promise<unknown> => {
    try {
      const choose = exportedFunction(await loadUserModule(directory, path), "default");
      if (!choose) throw failure("SOURCE_UNAVAILABLE", "has no function as its default export");
      return await choose(request);
    } catch (cause) {
      // Its message may name other choices, so like any unexpected error it is for the log alone.
      throw (
        asRefusal(cause) ?? (cause instanceof Error ? cause : new Error(`${path} threw ${String(cause)}`))
      );
    }
  };
  return within(timeoutMs, ask(), () => failure("TIMEOUT", "did not answer in time (choose.timeoutMs)"));
}
