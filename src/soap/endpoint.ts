import { authenticatorFor } from "../access/authenticate.js";
import type { Caller } from "../access/caller.js";
import { DataspaceError } from "../common/errors.js";
import { didYouMean } from "../common/suggest.js";
import type { WebServiceMap } from "../dataspace/model/web-service-map.js";
import type { Engine } from "../execute/engine.js";
import type { RequestOptions } from "../execute/request.js";
import { callAny } from "../update/transact.js";
import { elementsAt, textsAt } from "./header-values.js";
import { soapOperations, type SoapOperation } from "./operations.js";
import { holds, readCall } from "./read-arguments.js";
import { checkUnderstood, readMessage, tokenCredentials, type SoapMessage } from "./read-message.js";
import { writeResponse } from "./write-response.js";

export interface SoapRequest {
  /** By the Authorization header. */
  readonly caller: Caller;
  readonly charset: string | undefined;
  readBody(): Promise<Uint8Array>;
}

/** Answers the calls to one map. */
export class SoapEndpoint {
  private readonly operations: ReadonlyMap<string, SoapOperation>;
  /** The paths of the headers that choose a database. */
  private readonly choosingHeaders: readonly string[];

  constructor(
    private readonly engine: Engine,
    private readonly map: WebServiceMap,
  ) {
    this.operations = new Map(
      soapOperations(map, engine.model.config).map((operation) => [operation.name, operation]),
    );
    this.choosingHeaders = [...engine.model.config.sources.values()].flatMap(
      ({ choose }) => choose?.by.soapHeader ?? [],
    );
  }

  /** Gives the response in pieces, or throws what becomes a fault. */
  async answer(message: SoapMessage, options: RequestOptions): Promise<Iterable<string>> {
    const operation = this.operationFor(message);
    options.observer?.operation("soap", operation.name);
    checkUnderstood(
      message,
      (header) =>
        operation.parameters.some((parameter) => holds(header, parameter)) ||
        this.choosingHeaders.some((path) => elementsAt([header], path).length > 0),
    );
    const call = readCall(operation, message);
    const engineRequest = this.engine.request({
      ...options,
      soapHeaders: (path) => textsAt(message.headers, path),
    });
    try {
      return writeResponse(
        this.map,
        operation,
        await callAny(this.engine, engineRequest, call),
        engineRequest.limits,
      );
    } finally {
      await engineRequest.finish();
    }
  }

  /** A caller who gives no password learns nothing else, not even that the message is malformed. */
  async admit({ caller, charset, readBody }: SoapRequest): Promise<{ caller: Caller; message: SoapMessage }> {
    const { model, access } = this.engine;
    const { enabled, users } = model.config.auth;
    const mayStay = !caller.isAnonymous || !(this.map.needsPassword || (enabled && !access.admitsAnonymous));
    const mayLogIn = caller.isAnonymous && users.size > 0;
    if (!mayStay && !mayLogIn) throw needsCredentials();
    const body = await readBody();
    const read = (): SoapMessage =>
      readMessage(body, charset, this.map.soapVersion, this.engine.model.config.limits);
    let message: SoapMessage;
    try {
      message = read();
    } catch (error) {
      throw !mayStay && error instanceof DataspaceError ? needsCredentials() : error;
    }
    const credentials = mayLogIn ? tokenCredentials(message) : undefined;
    if (credentials) return { caller: await authenticatorFor(model).logIn(credentials), message };
    if (!mayStay) throw needsCredentials();
    return { caller, message };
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

function needsCredentials(): DataspaceError {
  return new DataspaceError("UNAUTHENTICATED", "This service needs credentials.");
}
