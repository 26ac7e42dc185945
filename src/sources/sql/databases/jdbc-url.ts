/** What names the driver in a `jdbc:` URL, in lower case. Undefined for any other URL. */
export function subprotocolOf(url: string): string | undefined {
  return /^jdbc:([^:]*)/i.exec(url)?.[1]?.toLowerCase();
}
