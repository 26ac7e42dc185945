import { didYouMean } from "../../common/suggest.js";

/** A service's id as the configuration may spell it, in its one spelling. */
export function serviceId(written: string): string {
  return written.normalize("NFC").replace(/\.\w+$/, (extension) => extension.toLowerCase());
}

export function noSuchService(written: string, ids: readonly string[]): string {
  const completed = `ld:${written.replace(/^ld:|\.ds$/g, "")}.ds`;
  const hint = ids.includes(completed) ? ` Did you mean "${completed}"?` : didYouMean(written, ids);
  return `There is no service "${written}".${hint}`;
}
