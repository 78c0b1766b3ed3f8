import { afterEach, expect, it, vi } from "vitest";
import { startProgress } from "../../../codemods/cli/progress.js";

afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllGlobals();
});

it.each([
  [true, ["\r\u001b[K2 of 3 files", "\r\u001b[K"]],
  [false, []],
])("with isTTY %s, a long run writes %j", (isTTY, expected) => {
  const written: string[] = [];
  vi.useFakeTimers({ toFake: ["performance"] });
  vi.stubGlobal("process", { ...process, env: {}, stderr: { isTTY, write: (text: string) => written.push(text) } });
  const progress = startProgress(3);
  progress.advance(1);
  vi.advanceTimersByTime(2000);
  progress.advance(1);
  progress.clear();
  expect(written).toEqual(expected);
});
