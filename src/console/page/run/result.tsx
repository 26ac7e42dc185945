import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import type { RunResult } from "../../protocol.js";
import { xmlTokens } from "../../tokens.js";
import { Code, jsonTokens } from "../code.js";
import { counted } from "../parts.js";
import { duration, PlanPicture } from "./plan-picture.js";

const VIEWS = { json: "JSON", xml: "XML", plan: "Plan" };
/** More would make the page slow. The download has everything. */
const SHOWN_CHARACTERS = 150_000;

interface ResultProps {
  readonly result: RunResult;
  readonly name: string;
  readonly show: string | undefined;
  readonly onShow: (view: string) => void;
}

export function Result({ result, name, show, onShow }: ResultProps): VNode {
  const view = show === "xml" || show === "plan" ? show : "json";
  const trips = result.steps.flatMap((step) => step.trips).length;
  return (
    <section class="card result" aria-label="Result">
      <header>
        <div class="segments">
          {Object.entries(VIEWS).map(([one, label]) => (
            <button aria-pressed={one === view} onClick={() => onShow(one)}>
              {label}
            </button>
          ))}
        </div>
        <span class="muted" role="status">
          {counted(result.items, "item")} · {counted(trips, "statement")} · {duration(result.ms)}
        </span>
        {view !== "plan" && (
          <button class="end" onClick={() => download(`${name}.${view}`, result[view])}>
            Download
          </button>
        )}
      </header>
      {view === "plan" ? <PlanPicture result={result} /> : <ResultText format={view} text={result[view]} />}
    </section>
  );
}

function ResultText({ format, text }: { readonly format: "json" | "xml"; readonly text: string }): VNode {
  const tokens = useMemo(
    () => (format === "json" ? jsonTokens : xmlTokens)(text.slice(0, SHOWN_CHARACTERS)),
    [format, text],
  );
  return (
    <>
      {text.length > SHOWN_CHARACTERS && (
        <div class="notice">This is the start of a long result. Download has all of it.</div>
      )}
      <Code label={VIEWS[format]} tokens={tokens} />
    </>
  );
}

function download(name: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  URL.revokeObjectURL(href);
}
