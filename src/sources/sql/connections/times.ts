/** How long a server has for what takes it no work: to stop a statement, roll back, or reset a session. */
export const ANSWER_TIMEOUT_MS = 2000;

/** A connection that has not answered for this long is checked before it is lent, and has as long to answer. */
export const TRUST_MS = 1000;

/** How long a read without a deadline waits for a server that cannot say whether it is at work on it. */
export const PATIENCE_MS = 30_000;

export const MAX_IDLE_MS = 30_000;

/** Less up to a fifth, so that connections that were opened together do not all close together. */
export const LIFETIME_MS = 1_800_000;

/** For a connection of a pool that is busy. */
export const MAX_WAIT_MS = 60_000;
