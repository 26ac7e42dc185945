import type { FunctionDetail, RunFilter, RunRequest } from "../../protocol.js";

/** What has been typed into the form. The page's address holds it, so that a call can be linked to. */
export interface FormState extends RunFilter {
  readonly arguments: readonly (readonly string[])[];
  readonly choices?: RunRequest["choices"];
}

const FIRST_LIMIT = "20";

function freshForm({ parameters, result }: FunctionDetail): FormState {
  return {
    arguments: parameters.map(({ optional, many, template = "" }) => (optional && !many ? [] : [template])),
    filters: [],
    orderBy: [],
    limits: result?.many ? [{ appliesTo: result.path, max: FIRST_LIMIT }] : [],
  };
}

/** An address may be cut short, or be older than the function. */
export function formFrom(text: string | null, called: FunctionDetail): FormState {
  const hasTexts = (entries: readonly object[], ...names: string[]): boolean =>
    entries.every((entry) =>
      names.every((name) => typeof (entry as Record<string, unknown>)[name] === "string"),
    );
  try {
    const form = JSON.parse(text ?? "") as FormState;
    const isSound =
      form.arguments.length === called.parameters.length &&
      form.arguments.every((values) => values.every((value) => typeof value === "string")) &&
      hasTexts(form.filters, "appliesTo", "field", "operator", "value") &&
      hasTexts(form.orderBy, "appliesTo", "field", "sort") &&
      hasTexts(form.limits, "appliesTo", "max");
    return isSound ? form : freshForm(called);
  } catch {
    return freshForm(called);
  }
}

export function requestOf(
  service: string,
  called: FunctionDetail,
  { arguments: values, choices, ...filter }: FormState,
): RunRequest {
  return { service, function: called.name, arguments: values, choices, filter: called.result && filter };
}
