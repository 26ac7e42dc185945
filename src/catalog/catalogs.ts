import type { CallerAccess } from "../access/caller-access.js";
import { DataspaceError } from "../common/errors.js";
import type { Model } from "../dataspace/model/model.js";
import type { Facts } from "../plan/facts.js";
import type { Restrictions } from "../plan/restrictions/restrictions.js";
import type { Catalog } from "./catalog.js";
import { describeCatalog, type CatalogOptions } from "./describe-catalog.js";

type ByKindOfCaller = WeakMap<Restrictions | Model, Catalog>;

/** The catalogs of one model. Each is made when first asked for, and shared by callers with the same restrictions. */
export class Catalogs {
  private readonly published: ByKindOfCaller = new WeakMap();
  private readonly exposed: ByKindOfCaller = new WeakMap();
  private readonly withInternals: ByKindOfCaller = new WeakMap();

  constructor(
    private readonly model: Model,
    private readonly facts: () => Facts,
  ) {}

  /** Refuses whoever may not see the GraphQL schema or a WSDL either. */
  of(access: CallerAccess, options: CatalogOptions = {}): Catalog {
    const { model } = this;
    const { enabled, publicMetadata } = model.config.auth;
    if (access.caller?.isAnonymous && enabled && !publicMetadata)
      throw new DataspaceError("UNAUTHENTICATED", "The catalog is not shown to anonymous callers.");
    const known = options.internals
      ? this.withInternals
      : options.exposedOnly
        ? this.exposed
        : this.published;
    const kind = access.restrictions ?? model;
    let catalog = known.get(kind);
    if (!catalog) known.set(kind, (catalog = describeCatalog(model, this.facts(), access, options)));
    return catalog;
  }
}
