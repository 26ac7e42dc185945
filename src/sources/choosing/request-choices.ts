import { rolesOf } from "../../access/caller.js";
import { DataspaceError, required } from "../../common/errors.js";
import { didYouMean } from "../../common/suggest.js";
import type { ChooseConfig } from "../../dataspace/config/settings/choose.js";
import type { Model } from "../../dataspace/model/model.js";
import type { ChoicePools, Lease } from "./choice-pools.js";
import { statedChoice, type ChoiceInputs } from "./stated-choice.js";

export interface ChoiceOptions extends ChoiceInputs {
  readonly observer?: { chose?(source: string, choice: string): void } | undefined;
}

/** The databases of one request. Each is chosen once, when its source is first used. */
export class RequestChoices {
  /** By source. */
  readonly made = new Map<string, string>();
  private readonly answers = new Map<string, Promise<string>>();

  constructor(
    private readonly model: Pick<Model, "config" | "directory">,
    private readonly poolsOf: (source: string) => ChoicePools,
    private readonly options: ChoiceOptions,
  ) {
    // A misspelt source would otherwise be read at its default.
    for (const source of Object.keys(options.choices ?? {})) chooseSettings(model.config, source);
  }

  has(source: string): boolean {
    return this.model.config.sources.get(source)?.choose !== undefined;
  }

  of(source: string): Promise<string> {
    let answer = this.answers.get(source);
    if (!answer) this.answers.set(source, (answer = this.choose(source)));
    return answer;
  }

  async lease(source: string): Promise<Lease> {
    const choice = await this.of(source);
    return this.poolsOf(source).lease(choice);
  }

  private async choose(source: string): Promise<string> {
    const { config, directory } = this.model;
    const { caller, observer } = this.options;
    const settings = required(config.sources.get(source)?.choose, "choose");
    const stated = await statedChoice(source, settings, this.options, directory);
    const choice = stated === undefined ? settings.default : nameOf(stated);
    if (stated === undefined && choice === undefined) {
      const message = `Source "${source}" has a database for each request, and this one chooses none.`;
      throw new DataspaceError("BAD_USER_INPUT", `${message}${hintFor(settings)}`);
    }
    const roles = choice === undefined ? undefined : settings.roles.get(choice);
    const isAllowed = !caller || !roles || rolesOf(caller).some((role) => roles.includes(role));
    // One error for both, so that nobody can find the choices by trying names.
    if (choice === undefined || !settings.urls.has(choice) || !isAllowed) {
      throw new DataspaceError(
        caller?.isAnonymous && config.auth.enabled ? "UNAUTHENTICATED" : "FORBIDDEN",
        `The request's choice of a database for source "${source}" is unknown, or not open to the caller.`,
      );
    }
    this.made.set(source, choice);
    observer?.chose?.(source, choice);
    return choice;
  }
}

/** Takes a name that a user has typed, so the error suggests another. */
export function chooseSettings({ sources }: Model["config"], source: string): ChooseConfig {
  const settings = sources.get(source)?.choose;
  if (settings) return settings;
  const choosing = [...sources].flatMap(([name, { choose }]) => (choose ? name : []));
  const message = `There is no source "${source}" with \`choose\`.${didYouMean(source, choosing)}`;
  throw new DataspaceError("BAD_USER_INPUT", message);
}

/** A tenant's id is often a number in a token. */
function nameOf(stated: unknown): string | undefined {
  return typeof stated === "string" || Number.isSafeInteger(stated) ? String(stated) : undefined;
}

function hintFor({ by: { header, soapHeader, claim } }: ChooseConfig): string {
  if (header !== undefined) return ` Send the header ${header}.`;
  if (soapHeader !== undefined) return ` Send the SOAP header ${soapHeader}.`;
  return claim === undefined ? "" : ` The caller needs the claim ${claim}.`;
}
