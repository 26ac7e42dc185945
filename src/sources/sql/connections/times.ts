/** How long a server has for what takes it no work: to stop a statement, roll back, or reset a session. */
export const ANSWER_TIMEOUT_MS = 2000;

/** A connection that has not answered for this long may have died unnoticed. */
export const TRUST_MS = 1000;

/** How long a healthy server may take over a ping. */
export const PING_TIMEOUT_MS = 1000;

/** A statement that has had no answer for this long may be on a dead connection, so the server can be asked about it. */
export const OVERDUE_MS = 1000;

/** How often a server that does not answer is tried anew, beside the attempts that still wait. */
export const RETRY_MS = 1000;

/** How long closing waits for each of these: statements to end, to be cancelled, and a server to take leave. */
export const CLOSING_STEP_MS = 1000;

export const SWEEP_MS = 500;

/** How long a read without a deadline waits for a server that cannot say whether it is at work on it. */
export const PATIENCE_MS = 30_000;

export const MAX_IDLE_MS = 30_000;

/** Less up to a fifth, so that connections that were opened together do not all close together. */
export const LIFETIME_MS = 1_800_000;

/** For a connection of a pool that is busy. */
export const MAX_WAIT_MS = 60_000;
