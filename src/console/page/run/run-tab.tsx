import type { VNode } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { FunctionDetail, RunResult, ServiceDetail } from "../../protocol.js";
import { ask, type ApiError, type Loaded } from "../api.js";
import { Icon } from "../icon.js";
import { Empty, Pending } from "../parts.js";
import { serviceLink } from "../place.js";
import { chosenFunction, FunctionChoice, functionKey } from "../service/function-choice.js";
import { ArgumentRows } from "./argument-rows.js";
import { ChoiceRows } from "./choice-rows.js";
import { FilterButtons, FilterRows } from "./filter-rows.js";
import { formFrom, requestOf, type FormState } from "./form-state.js";
import { Result } from "./result.js";

interface RunProps {
  readonly detail: ServiceDetail;
  readonly params: URLSearchParams;
}

export function RunTab({ detail, params }: RunProps): VNode {
  const functions = detail.functions.filter(({ visibility }) => visibility === "public");
  const called = chosenFunction(functions, params);
  if (!called) return <Empty icon="play" title="No public function to run" />;
  return <RunForm detail={{ ...detail, functions }} params={params} called={called} />;
}

/** What belongs to one visit of one function, and starts afresh with the next. */
interface Visit extends Loaded<RunResult> {
  readonly params: URLSearchParams;
  readonly called: string;
  readonly form: FormState;
  readonly show: string | undefined;
  readonly isRunning?: boolean;
}

function RunForm({ detail, params, called }: RunProps & { readonly called: FunctionDetail }): VNode {
  const key = functionKey(called);
  const [kept, setKept] = useState<Visit>();
  const visit: Visit =
    kept?.params === params && kept.called === key
      ? kept
      : {
          params,
          called: key,
          form: formFrom(params.get("form"), called),
          show: params.get("show") ?? undefined,
        };
  const { form, show, isRunning, data, error } = visit;
  const update = (changes: Partial<Visit>): void =>
    setKept((old) => ({ ...(old?.params === params && old.called === key ? old : visit), ...changes }));
  const edit = (changes: Partial<Pick<Visit, "form" | "show">>): void => {
    const next = { form, show, ...changes };
    update(changes);
    history.replaceState(
      null,
      "",
      serviceLink(detail.id, { tab: "run", function: key, show: next.show, form: JSON.stringify(next.form) }),
    );
  };
  const setForm = (changed: FormState): void => edit({ form: changed });

  const running = useRef<AbortController>(undefined);
  useEffect(() => () => running.current?.abort(), [params]);
  function run(): void {
    // Someone who presses twice does not want two writes.
    if (isRunning && called.hasSideEffects) return;
    running.current?.abort();
    const { signal } = (running.current = new AbortController());
    update({ isRunning: true });
    ask<RunResult>(
      "run",
      requestOf(detail.id, called, form),
      called.hasSideEffects ? undefined : signal,
    ).then(
      (result) => signal.aborted || update({ isRunning: false, data: result, error: undefined }),
      (failure: ApiError) => signal.aborted || update({ isRunning: false, data: undefined, error: failure }),
    );
  }

  return (
    <>
      <form
        class="card run"
        onSubmit={(event) => {
          event.preventDefault();
          run();
        }}
        onKeyDown={(event) => {
          if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
          event.preventDefault();
          event.currentTarget.requestSubmit();
        }}
      >
        <header>
          <FunctionChoice service={detail.id} tab="run" functions={detail.functions} chosen={called} />
          {called.result && <FilterButtons root={called.result} form={form} setForm={setForm} />}
          {called.hasSideEffects && <span class="badge warning">changes data</span>}
          <button class={`end ${called.hasSideEffects ? "danger" : "primary"}`} title="Ctrl+Enter">
            <Icon name="play" /> {called.hasSideEffects ? "Run and commit" : "Run"}
          </button>
        </header>
        <ChoiceRows sources={detail.choosing} form={form} setForm={setForm} />
        <ArgumentRows parameters={called.parameters} form={form} setForm={setForm} />
        {called.result && <FilterRows root={called.result} form={form} setForm={setForm} />}
      </form>
      <div aria-busy={isRunning}>
        {data ? (
          <Result result={data} name={called.name} show={show} onShow={(chosen) => edit({ show: chosen })} />
        ) : error || isRunning ? (
          <Pending error={error} />
        ) : (
          <Empty icon="play" title="Run it to see the result and its plan">
            <kbd>Ctrl</kbd> <kbd>Enter</kbd> runs it from anywhere in the form.
          </Empty>
        )}
      </div>
    </>
  );
}
