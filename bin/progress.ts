import type { OnProgress } from "../src/common/progress.js";

const REDRAW_MS = 80;
const BAR_WIDTH = 20;
const CLEAR_LINE = "\r\u001b[K";

type Terminal = Pick<NodeJS.WriteStream, "isTTY" | "columns"> & { write(text: string): unknown };

/**
 * Runs `work` with a line on the terminal that says how far it is, and erases the line afterwards. The work
 * draws it, since no timer fires while files are being parsed. Pipes and files get nothing.
 */
export async function withProgress<Result>(
  work: (onProgress: OnProgress | undefined) => Promise<Result>,
  terminal: Terminal = process.stderr,
): Promise<Result> {
  if (!terminal.isTTY || process.env.TERM === "dumb") return work(undefined);
  let drawn = { stage: "", at: 0 };
  try {
    return await work((stage, count) => {
      const at = performance.now();
      if (stage === drawn.stage && at - drawn.at < REDRAW_MS) return;
      drawn = { stage, at };
      const line = count
        ? `${bar(count.done / count.total)} ${stage} ${count.done}/${count.total}`
        : `${stage}…`;
      // A line that wraps cannot be erased.
      terminal.write(CLEAR_LINE + line.slice(0, (terminal.columns || 80) - 1));
    });
  } finally {
    terminal.write(CLEAR_LINE);
  }
}

function bar(share: number): string {
  return "█".repeat(Math.floor(share * BAR_WIDTH)).padEnd(BAR_WIDTH, "░");
}
