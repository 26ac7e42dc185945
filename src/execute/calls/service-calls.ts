import DataLoader from "dataloader";
import { catalogElements } from "../../catalog/catalog-elements.js";
import type { Catalogs } from "../../catalog/catalogs.js";
import { DataspaceError } from "../../common/errors.js";
import type { Binding } from "../../dataspace/config/settings/bindings.js";
import type { DataFunction, JavaMethod } from "../../dataspace/model/data-service.js";
import type { Model } from "../../dataspace/model/model.js";
import type { WebServiceOperation } from "../../dataspace/model/web-service-operation.js";
import type { JavaFunctions } from "../../sources/java/java-functions.js";
import { BoundFunction } from "../../sources/script/bound-function.js";
import { WebService } from "../../sources/web-service/web-service.js";
import { writeArguments } from "../../sources/web-service/write-request.js";
import type { Run } from "../../xquery/evaluate/run.js";
import type { Sequence } from "../../xquery/item.js";
import { serialize } from "../../xquery/serialize.js";
import { atomicText } from "../../xsd/lexical.js";
import { QueryResult } from "../query-result.js";
import type { Session } from "../session.js";
import { SharedCalls, type RememberedCalls } from "./shared-calls.js";
import { admitWrite } from "./writing-calls.js";

const MAX_BATCH_SIZE = 1000;

/** By model rather than by host, so that all kinds of caller share a service's limit on concurrent calls. */
const webServices = new WeakMap<Model, Map<string, WebService>>();
const boundFunctions = new WeakMap<DataFunction, BoundFunction>();

export function callWebService(
  model: Model,
  callee: DataFunction,
  operation: WebServiceOperation,
  args: readonly Sequence[],
  run: Run<Session>,
): Promise<Sequence> {
  if (callee.hasSideEffects) admitWrite(model, callee, run);
  const service = webServiceNamed(model, operation.source);
  const parts = writeArguments(callee, args);
  const { record } = run.session.readContext(run);
  return dispatch(callee, JSON.stringify(parts), run, (signal) =>
    service.call({ callee, operation, parts }, { signal, record }),
  );
}

export function callBound(
  model: Model,
  callee: DataFunction,
  binding: Binding,
  args: readonly Sequence[],
  run: Run<Session>,
): Promise<Sequence> {
  if (callee.hasSideEffects) admitWrite(model, callee, run);
  const bound = boundFunctions.get(callee) ?? new BoundFunction(callee, binding, model.directory);
  boundFunctions.set(callee, bound);
  return dispatch(callee, argumentsKey(args), run, () => {
    const values = callee.parameters.map(({ type }, index) => {
      const given = new QueryResult(args[index] ?? []).toValues();
      return type.many && (type.item.kind !== "any" || given.length !== 1) ? given : (given[0] ?? null);
    });
    const { batch } = binding;
    if (batch === undefined || callee.hasSideEffects) return bound.call(values);
    const calls = callsOf(callee, run);
    calls.batch ??= new DataLoader((all) => bound.callBatch(batch, all), {
      cache: false,
      maxBatchSize: MAX_BATCH_SIZE,
    });
    return calls.batch.load(values);
  });
}

export function callJava(
  model: Model,
  java: JavaFunctions,
  callee: DataFunction,
  method: JavaMethod,
  args: readonly Sequence[],
  run: Run<Session>,
): Promise<Sequence> {
  if (callee.hasSideEffects) admitWrite(model, callee, run);
  return dispatch(callee, argumentsKey(args), run, (signal) => java.call(callee, method, args, signal));
}

export function callCatalog(catalogs: Catalogs, callee: DataFunction, run: Run<Session>): Promise<Sequence> {
  return dispatch(callee, "", run, () =>
    Promise.resolve(catalogElements(catalogs.of(run.session.access), callee)),
  );
}

/** Makes a call. Reads with an equal `key` share one; a write is always made, and what was read before is dropped. */
function dispatch(
  callee: DataFunction,
  key: string,
  run: Run<Session>,
  start: (signal: AbortSignal) => Promise<Sequence>,
): Promise<Sequence> {
  if (!callee.hasSideEffects) return callsOf(callee, run).shared.share(key, run.cancellation, start);
  return run.cancellation.guard(start(run.signal)).finally(() => run.session.forgetRows());
}

export function callsOf(callee: DataFunction, { session }: Run<Session>): RememberedCalls {
  let calls = session.serviceCalls.get(callee);
  if (!calls) session.serviceCalls.set(callee, (calls = { shared: new SharedCalls() }));
  return calls;
}

/** A text that is equal for equal arguments. */
export function argumentsKey(args: readonly Sequence[]): string {
  return JSON.stringify(
    args.map((items) =>
      items.map((item) => {
        if (item.kind === "atomic") return [item.primitive, atomicText(item)];
        return [item.kind, item.kind === "attribute" ? item.value : serialize([item])];
      }),
    ),
  );
}

function webServiceNamed(model: Model, name: string): WebService {
  let services = webServices.get(model);
  if (!services) {
    const configured = [...model.config.webServices];
    services = new Map(
      configured.map(([key, config]) => [key, new WebService(key, config, model.directory)]),
    );
    webServices.set(model, services);
  }
  const service = services.get(name);
  if (service) return service;
  const message = `The web service "${name}" is not bound: add it under "webServices" in the configuration.`;
  throw new DataspaceError("SOURCE_UNAVAILABLE", message);
}
