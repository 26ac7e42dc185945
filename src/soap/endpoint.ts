import type { Credentials, PasswordChecker } from "../access/passwords.js";
import { DataspaceError } from "../common/errors.js";
import { didYouMean } from "../common/suggest.js";
import type { WebServiceMap } from "../dataspace/web-service-map.js";
import type { Engine } from "../execute/engine.js";
import { callAny } from "../update/transact.js";
import { soapOperations, type SoapOperation } from "./operations.js";
import { holds, readCall } from "./read-arguments.js";
import { checkUnderstood, readMessage, tokenCredentials, type SoapMessage } from "./read-message.js";
import { writeResponse } from "./write-response.js";

export interface SoapRequest {
  readonly body: Uint8Array;
  readonly charset: string | undefined;
  /** From HTTP Basic. */
  readonly credentials: Credentials | undefined;
  readonly signal: AbortSignal;
  readonly currentData: boolean;
}

/** Answers the calls to one map. */
export class SoapEndpoint {
  private readonly operations: ReadonlyMap<string, SoapOperation>;

  constructor(
    private readonly engine: Engine,
    private readonly map: WebServiceMap,
    private readonly passwords: PasswordChecker,
  ) {
    this.operations = new Map(
      soapOperations(map, engine.model.config).map((operation) => [operation.name, operation]),
    );
  }

  /** Gives the response in pieces, or throws what becomes a fault. */
  async answer(request: SoapRequest): Promise<Iterable<string>> {
    const message = await this.admit(request);
    const operation = this.operationFor(message);
    checkUnderstood(message, (header) => operation.parameters.some((parameter) => holds(header, parameter)));
    const call = readCall(operation, message);
    const engineRequest = this.engine.request({ currentData: request.currentData, signal: request.signal });
    try {
      return writeResponse(this.map, operation, await callAny(this.engine, engineRequest, call));
    } finally {
      await engineRequest.finish();
    }
  }

  /** A caller who gives no password learns nothing else, not even that the message is malformed. */
  private async admit({ body, charset, credentials }: SoapRequest): Promise<SoapMessage> {
    const read = (): SoapMessage => readMessage(body, charset, this.map.soapVersion);
    if (!this.map.needsPassword) return read();
    let message: SoapMessage | undefined;
    try {
      if (!credentials) message = read();
    } catch (error) {
      if (!(error instanceof DataspaceError)) throw error;
    }
    const given = credentials ?? (message && tokenCredentials(message));
    if (given && (await this.passwords.accepts(given))) return message ?? read();
    throw new DataspaceError(
      "UNAUTHENTICATED",
      given ? "The user name or the password is wrong." : "This service needs a user name and a password.",
    );
  }

  /** The body's element decides. `soapAction` adds nothing to it, and clients get it wrong. */
  private operationFor({ payload: { name } }: SoapMessage): SoapOperation {
    const { targetNamespace } = this.map;
    const operation = this.operations.get(name.local);
    if (!operation) {
      throw new DataspaceError(
        "UNKNOWN_OPERATION",
        `There is no operation "${name.local}".${didYouMean(name.local, [...this.operations.keys()])}`,
      );
    }
    if (name.uri !== targetNamespace && name.uri !== "") {
      throw new DataspaceError(
        "UNKNOWN_OPERATION",
        `The operation "${name.local}" is in the namespace "${targetNamespace}", not "${name.uri}".`,
      );
    }
    const { unmetPolicies, function: callee } = operation.mapped;
    if (callee.visibility !== "public")
      throw new DataspaceError("FORBIDDEN", `The function behind ${name.local} is not public.`);
    if (unmetPolicies.length > 0) {
      throw new DataspaceError(
        "FORBIDDEN",
        `${name.local} is under the policy ${unmetPolicies.join(" and ")}, which this server cannot enforce.`,
      );
    }
    return operation;
  }
}
