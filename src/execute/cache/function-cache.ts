import { DataspaceError } from "../../common/errors.js";
import { didYouMean } from "../../common/suggest.js";
import { noSuchService, serviceId } from "../../dataspace/config/service-id.js";
import type { DataFunction } from "../../dataspace/model/data-service.js";
import type { Model } from "../../dataspace/model/model.js";
import { isNamed } from "../../dataspace/services/function-traits.js";
import { chooseSettings, type RequestChoices } from "../../sources/choosing/request-choices.js";
import type { Choices } from "../../sources/choosing/stated-choice.js";
import type { Flight, MissResult } from "./flight.js";
import { MemoryStore } from "./memory-store.js";
import { profileOf, type Profile } from "./profile.js";
import { RedisStore } from "./redis-store.js";
import type { CacheStore } from "./store.js";
import { EVERYTHING, functionTag, purgeTag, sourceOf, tagsOfWrite, type Touched } from "./tags.js";

export interface CacheCounts {
  /** Calls that reached no source of their own: answered by an entry, or by another call's miss. */
  hits: number;
  misses: number;
  /** Calls that went to the sources because Redis could not be used. */
  unavailable: number;
}

export interface PurgeTarget {
  /** A service's id or namespace. Without one, everything is purged. */
  readonly service?: string | undefined;
  /** `name` or `name#arity`. Without one, all of the service's functions are purged. */
  readonly function?: string | undefined;
  /** Only the results that were read from one of these databases. Without any, those of every choice. */
  readonly choices?: Choices | undefined;
}

/** The cache of one dataspace, which all its requests share: the store, the misses under way, and the counts. */
export class FunctionCache {
  readonly counts: CacheCounts = { hits: 0, misses: 0, unavailable: 0 };
  readonly store: CacheStore;
  /** The misses under way, by key. */
  readonly flights = new Map<string, Flight<MissResult>>();
  private readonly profiles = new Map<DataFunction, Profile>();

  constructor(private readonly model: Model) {
    const { redis, maxBytes } = model.config.cache;
    this.store = redis === undefined ? new MemoryStore(maxBytes) : new RedisStore(model, redis);
  }

  /** What the entries take in this process. */
  get bytes(): number {
    return this.store instanceof MemoryStore ? this.store.bytes : 0;
  }

  profileOf(cached: DataFunction): Profile {
    let profile = this.profiles.get(cached);
    if (!profile) this.profiles.set(cached, (profile = profileOf(this.model, cached)));
    return profile;
  }

  /** Outdates the results that depend on what was written. It never fails, since the write has already happened. */
  async invalidate(written: readonly Touched[], choices?: RequestChoices): Promise<void> {
    const tags = written.flatMap((touched) => {
      const choice = choices?.made.get(sourceOf(touched));
      // Where the choice was refused, nothing was written.
      return choice === undefined && choices?.has(sourceOf(touched)) ? [] : tagsOfWrite(touched, choice);
    });
    if (tags.length > 0) await this.store.invalidate(tags);
  }

  /** Also drops the results that were built from those of the target. */
  async purge(target: PurgeTarget = {}): Promise<void> {
    const problem = await this.store.invalidate(this.narrowed(this.tagsOf(target), target));
    if (problem !== undefined)
      throw new DataspaceError("SOURCE_UNAVAILABLE", `The cache in Redis could not be purged: ${problem}`);
  }

  private narrowed(tags: string[], { choices = {} }: PurgeTarget): string[] {
    const narrow = Object.entries(choices).flatMap(([source, choice]) => {
      if (!chooseSettings(this.model.config, source).urls.has(choice))
        throw new DataspaceError("BAD_USER_INPUT", `Source "${source}" has no choice "${choice}".`);
      return tags.map((tag) => purgeTag(tag, source, choice));
    });
    return narrow.length > 0 ? narrow : tags;
  }

  private tagsOf({ service: written, function: name }: PurgeTarget): string[] {
    const refusal = (message: string): Error => new DataspaceError("BAD_USER_INPUT", message);
    if (written === undefined) {
      if (name !== undefined) throw refusal(`Name the service that ${name}() belongs to.`);
      return [EVERYTHING];
    }
    const { services, cached } = this.model;
    const service = services.find(({ id, namespace }) => id === serviceId(written) || namespace === written);
    const ids = services.map(({ id }) => id);
    if (!service) throw refusal(noSuchService(written, ids));
    const candidates = service.functions.filter(({ declaration }) => cached.has(declaration));
    const chosen = candidates.filter(({ declaration }) => name === undefined || isNamed(declaration, name));
    if (chosen.length > 0) return chosen.map(functionTag);
    const known = candidates.map((candidate) => candidate.name.local);
    throw refusal(
      name === undefined
        ? `${service.id} has no cached function.`
        : `${service.id} has no cached function "${name}".${didYouMean(name, known)}`,
    );
  }
}
