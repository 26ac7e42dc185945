import { DataspaceError, required } from "../common/errors.js";
import type { Model } from "../dataspace/model/model.js";
import { ANONYMOUS, type Caller } from "./caller.js";
import { basicCredentials, PasswordChecker, type Credentials } from "./passwords.js";
import { TokenChecker } from "./tokens.js";

/** Turns credentials into a caller. Wrong ones are refused, never taken as anonymous. */
export class Authenticator {
  private readonly passwords: PasswordChecker;
  private tokens: TokenChecker | undefined;

  constructor(private readonly model: Model) {
    this.passwords = new PasswordChecker(model);
  }

  async identify(authorization: string | undefined): Promise<Caller> {
    const { enabled, jwt, users } = this.model.config.auth;
    if (!enabled || authorization === undefined) return ANONYMOUS;
    const token = /^Bearer +(\S+)$/i.exec(authorization)?.[1];
    const tokens = token === undefined ? undefined : this.tokenChecker();
    if (token !== undefined && tokens) return tokens.callerOf(token);
    const credentials = basicCredentials(authorization);
    if (credentials && users.size > 0) return this.logIn(credentials);
    const forms = [...(jwt ? ["a Bearer token"] : []), ...(users.size > 0 ? ["Basic credentials"] : [])];
    throw new DataspaceError("UNAUTHENTICATED", `The Authorization header must hold ${forms.join(" or ")}.`);
  }

  async logIn(credentials: Credentials): Promise<Caller> {
    if (!(await this.passwords.accepts(credentials)))
      throw new DataspaceError("UNAUTHENTICATED", "The user name or the password is wrong.");
    const id = credentials.user;
    const { roles, groups, claims } = required(this.model.config.auth.users.get(id), "the accepted user");
    return { id, isAnonymous: false, roles, groups, claims: { ...Object.fromEntries(claims), sub: id } };
  }

  /** Reads the variables now, so that a missing one shows at start and not at the first request. */
  checkSettings(): void {
    this.tokenChecker();
    this.passwords.checkSettings();
  }

  private tokenChecker(): TokenChecker | undefined {
    const { config, directory, switches } = this.model;
    return (this.tokens ??=
      config.auth.jwt && new TokenChecker(config.auth.jwt, directory, switches.splitsRoleClaims));
  }
}

const authenticators = new WeakMap<Model, Authenticator>();

/** One per model, so that all routes share its keys and checked passwords. */
export function authenticatorFor(model: Model): Authenticator {
  let authenticator = authenticators.get(model);
  if (!authenticator) authenticators.set(model, (authenticator = new Authenticator(model)));
  return authenticator;
}
