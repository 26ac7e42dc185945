/** Whether a client's headers, by lower-case name, ask for current data. */
export function asksForCurrentData(headers: Readonly<Record<string, unknown>> | undefined): boolean {
  return String(headers?.["x-dataspace-current-data"]).toLowerCase() === "true";
}
