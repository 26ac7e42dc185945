import type { ComponentChildren, VNode } from "preact";
import type { Field, RunFilter } from "../../protocol.js";
import { Icon } from "../icon.js";
import { IconButton, Select } from "../parts.js";
import { flatten } from "../service/field-table.js";
import type { FormProps } from "./argument-rows.js";

/** The form's part that builds a FilterXQuery. */

type FilterProps = FormProps & { readonly root: Field };

const OPERATORS = ["=", "!=", "<", "<=", ">", ">=", "sql-like", "matches"].map((one) => [one, one] as const);
const SORTS = ["ascending", "descending"].map((one) => [one, one] as const);

function scopesIn(root: Field): Field[] {
  return flatten(root).filter((field) => field === root || field.many);
}

function valuesIn(root: Field, scope: string): Field[] {
  return flatten(root).filter(({ type, path }) => type && `${path}/`.startsWith(`${scope}/`));
}

/** Whether one record of the scope can have several of the field. */
function repeats(root: Field, scope: string, field: string): boolean {
  return scopesIn(root).some(({ path }) => path.length > scope.length && `${field}/`.startsWith(`${path}/`));
}

function below(scope: string, path: string): string {
  return path.slice(scope.length + 1) || ".";
}

function sortKeysIn(root: Field, scope: string): string[] {
  return valuesIn(root, scope)
    .filter(({ path }) => !repeats(root, scope, path))
    .map(({ path }) => below(scope, path));
}

function conditionOn(root: Field, appliesTo: string): RunFilter["filters"][number] {
  return { appliesTo, field: valuesIn(root, appliesTo)[0]?.path ?? "", operator: "=", value: "" };
}

function orderOn(root: Field, appliesTo: string): RunFilter["orderBy"][number] {
  return { appliesTo, field: sortKeysIn(root, appliesTo)[0] ?? "", sort: "ascending" };
}

export function FilterButtons({ root, form, setForm }: FilterProps): VNode {
  const unlimited = scopesIn(root).find(({ path }) =>
    form.limits.every(({ appliesTo }) => appliesTo !== path),
  );
  const button = (label: string, changes: Partial<RunFilter>): VNode => (
    <button
      type="button"
      class="quiet"
      aria-label={`Add ${label.toLowerCase()}`}
      onClick={() => setForm({ ...form, ...changes })}
    >
      <Icon name="plus" /> {label}
    </button>
  );
  return (
    <>
      {button("Filter", { filters: [...form.filters, conditionOn(root, root.path)] })}
      {button("Order", { orderBy: [...form.orderBy, orderOn(root, root.path)] })}
      {unlimited && button("Limit", { limits: [...form.limits, { appliesTo: unlimited.path, max: "5" }] })}
    </>
  );
}

export function FilterRows({ root, form, setForm }: FilterProps): VNode {
  const scopes = scopesIn(root).map(
    ({ path }) => [path, path === root.path ? path : below(root.path, path)] as const,
  );

  function rows<Part extends keyof RunFilter, Entry extends RunFilter[Part][number]>(
    part: Part,
    verb: string,
    moved: (entry: Entry, scope: string) => Entry,
    controls: (entry: Entry, set: (changes: Partial<Entry>) => void) => ComponentChildren,
  ): VNode[] {
    const entries = form[part] as readonly Entry[];
    const setAll = (changed: readonly Entry[]): void => setForm({ ...form, [part]: changed });
    return entries.map((entry, index) => (
      <div class="form-row" role="group" aria-label={`${verb} ${index + 1}`}>
        <span class="lead">{verb}</span>
        <Select
          label="Applies to"
          value={entry.appliesTo}
          options={scopes}
          onChange={(scope) => setAll(entries.with(index, moved(entry, scope)))}
        />
        {controls(entry, (changes) => setAll(entries.with(index, { ...entry, ...changes })))}
        <IconButton icon="close" label="Remove" onClick={() => setAll(entries.toSpliced(index, 1))} />
      </div>
    ));
  }

  return (
    <>
      {rows<"filters", RunFilter["filters"][number]>(
        "filters",
        "Keep",
        (_entry, scope) => conditionOn(root, scope),
        ({ appliesTo, field, operator, value, everyChild }, set) => (
          <>
            <span class="muted">where</span>
            {repeats(root, appliesTo, field) && (
              <Select
                label="How many must match"
                value={everyChild ? "every" : "some"}
                options={["some", "every"].map((one) => [one, one])}
                onChange={(chosen) => set({ everyChild: chosen === "every" })}
              />
            )}
            <Select
              label="Field"
              value={field}
              options={valuesIn(root, appliesTo).map(({ path }) => [path, below(appliesTo, path)])}
              onChange={(chosen) => set({ field: chosen, everyChild: undefined })}
            />
            <Select
              label="Operator"
              value={operator}
              options={OPERATORS}
              onChange={(chosen) => set({ operator: chosen })}
            />
            <input
              aria-label="Value"
              placeholder={flatten(root).find(({ path }) => path === field)?.type}
              value={value}
              onInput={(event) => set({ value: event.currentTarget.value })}
            />
          </>
        ),
      )}
      {rows<"orderBy", RunFilter["orderBy"][number]>(
        "orderBy",
        "Order",
        (_entry, scope) => orderOn(root, scope),
        ({ appliesTo, field, sort }, set) => (
          <>
            <span class="muted">by</span>
            <Select
              label="Field"
              value={field}
              options={sortKeysIn(root, appliesTo).map((one) => [one, one])}
              onChange={(chosen) => set({ field: chosen })}
            />
            <Select
              label="Direction"
              value={sort}
              options={SORTS}
              onChange={(chosen) => set({ sort: chosen })}
            />
          </>
        ),
      )}
      {rows<"limits", RunFilter["limits"][number]>(
        "limits",
        "Limit",
        (entry, appliesTo) => ({ ...entry, appliesTo }),
        ({ max }, set) => (
          <>
            <span class="muted">to</span>
            <input
              aria-label="Most items"
              type="number"
              min={0}
              required
              value={max}
              onInput={(event) => set({ max: event.currentTarget.value })}
            />
          </>
        ),
      )}
    </>
  );
}
