/** The fixed SQL that connections need for reading. That for writing is in `WriteDialect`. */
export interface TransactionCommands {
  /** Any cheap query, to learn whether the server is up. */
  readonly ping: string;
  /** Keeps hand-written SQL and routines from writing. `end` leaves the connection as it was before `begin`. */
  readonly readOnly: { readonly begin: readonly string[]; readonly end: readonly string[] };
  /**
   * Makes all of a request's statements see the same data. After one of them has failed, `recover` makes the
   * transaction usable again, with the same view of the data.
   */
  readonly snapshot: { readonly begin: readonly string[]; readonly recover: readonly string[] };
}
