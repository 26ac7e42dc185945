import type { VNode } from "preact";
import type { FormProps } from "./argument-rows.js";

/** A box for each source whose database the client chooses. An empty one states no choice. */
export function ChoiceRows({
  sources,
  form,
  setForm,
}: FormProps & { readonly sources: readonly string[] }): VNode {
  const choices = new Map(Object.entries(form.choices ?? {}));
  const set = (source: string, choice: string): void => {
    const entries = [...new Map(choices).set(source, choice)].filter(([, text]) => text !== "");
    setForm({ ...form, choices: Object.fromEntries(entries) });
  };
  return (
    <>
      {sources.map((source) => (
        <div class="form-row argument" key={source}>
          <span class="lead">
            <code>{source}</code> <small>database</small>
          </span>
          <div class="values">
            <input
              aria-label={`The database of ${source}`}
              placeholder="default"
              value={choices.get(source) ?? ""}
              spellcheck={false}
              onInput={(event) => set(source, event.currentTarget.value)}
            />
          </div>
        </div>
      ))}
    </>
  );
}
