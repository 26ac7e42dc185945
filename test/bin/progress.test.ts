import { beforeEach, expect, it, vi } from "vitest";
import { withProgress } from "../../bin/progress.js";
import { loadModel } from "../../src/dataspace/load/load.js";

function screen(isTTY: boolean, columns = 80) {
  const written: string[] = [];
  return { isTTY, columns, written, write: (text: string) => written.push(text) };
}

const CLEAR = "\r\u001b[K";

beforeEach(() => void vi.stubEnv("TERM", "xterm"));

it("draws each stage of loading on one line, and erases it", async () => {
  const terminal = screen(true);
  await withProgress((onProgress) => loadModel("dataspaces/retail", { onProgress }), terminal);
  for (const stage of ["Reading services", "Reading schemas", "Checking services"])
    expect(terminal.written).toContain(`${CLEAR}${"░".repeat(20)} ${stage} 0/9`);
  expect(terminal.written.at(-1)).toBe(CLEAR);
});

it("fits a narrow terminal, and erases the line before a failure is printed", async () => {
  const terminal = screen(true, 8);
  const failing = withProgress(async (onProgress) => {
    onProgress?.("Reading the database");
    throw new Error("Gone");
  }, terminal);
  await expect(failing).rejects.toThrow("Gone");
  expect(terminal.written).toEqual([`${CLEAR}Reading`, CLEAR]);
});

it("writes nothing to a pipe", async () => {
  const pipe = screen(false);
  await withProgress((onProgress) => loadModel("dataspaces/retail", { onProgress }), pipe);
  expect(pipe.written).toEqual([]);
});
