import { setTimeout as sleep } from "node:timers/promises";

const BEAT_MS = 40;
const LONGEST_BEAT_MS = 60;

/**
 * Milliseconds that leave out the stalls of a loaded machine, so that those break no deadline. The clock beats by asking
 * the gateway for `/healthz`, which needs no database, and a slow beat counts for no more than `LONGEST_BEAT_MS`.
 */
export function startFairClock(gatewayUrl: string) {
  let counted = 0;
  let lastBeat = performance.now();
  let isStopped = false;
  const now = () => counted + Math.min(performance.now() - lastBeat, LONGEST_BEAT_MS);
  async function beat() {
    while (!isStopped) {
      const asking = fetch(`${gatewayUrl}/healthz`, { signal: AbortSignal.timeout(5000) });
      await asking.then((response) => response.text()).catch(() => undefined);
      await sleep(BEAT_MS);
      counted = now();
      lastBeat = performance.now();
    }
  }
  void beat();

  return {
    now,
    /** Grows by the time that is left out. */
    stalled: () => performance.now() - now(),
    stop: () => void (isStopped = true),
    /** Gives false if `ms` pass first. */
    async until(isMet: () => boolean, ms: number) {
      const deadline = now() + ms;
      while (!isMet() && now() < deadline && !isStopped) await sleep(10);
      return isMet();
    },
  };
}

export type FairClock = ReturnType<typeof startFairClock>;
