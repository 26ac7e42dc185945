import type { VNode } from "preact";
import type { Parameter } from "../../protocol.js";
import { Icon } from "../icon.js";
import { IconButton } from "../parts.js";
import type { FormState } from "./form-state.js";

export interface FormProps {
  readonly form: FormState;
  readonly setForm: (form: FormState) => void;
}

/** A box for each item, so that an empty string and no value can be told apart. */
export function ArgumentRows({
  parameters,
  form,
  setForm,
}: FormProps & { readonly parameters: readonly Parameter[] }): VNode {
  return (
    <>
      {parameters.map(({ name, type, optional, many, template }, index) => {
        const values = form.arguments[index] ?? [];
        const set = (changed: readonly string[]): void =>
          setForm({ ...form, arguments: form.arguments.with(index, changed) });
        return (
          <div class="form-row argument" key={name}>
            <span class="lead">
              <code>${name}</code> <small>{type}</small>
            </span>
            <div class="values">
              {values.map((value, at) => {
                const box = {
                  "aria-label": `$${name}`,
                  value,
                  spellcheck: false,
                  onInput: (event: Event) => set(values.with(at, (event.target as HTMLInputElement).value)),
                };
                return (
                  <div class="spread">
                    {template === undefined ? (
                      <input {...box} />
                    ) : (
                      <textarea {...box} rows={Math.min(value.split("\n").length, 14)} />
                    )}
                    {(optional || values.length > 1) && (
                      <IconButton
                        icon="close"
                        label={`Remove this value of $${name}`}
                        onClick={() => set(values.toSpliced(at, 1))}
                      />
                    )}
                  </div>
                );
              })}
              {(many || values.length === 0) && (
                <button
                  type="button"
                  class="quiet"
                  aria-label={`Add a value to $${name}`}
                  onClick={() => set([...values, template ?? ""])}
                >
                  <Icon name="plus" /> Value
                </button>
              )}
            </div>
          </div>
        );
      })}
    </>
  );
}
