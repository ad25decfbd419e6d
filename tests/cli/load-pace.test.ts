import { ClientError } from "hifumi/client";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { interleave, parseMix } from "../../cli/load/mix.js";
import { drive } from "../../cli/load/pace.js";
import { showProgress } from "../../cli/load/progress.js";
import { Tally } from "../../cli/load/tally.js";

describe("on a made-up clock", () => {
  beforeEach(
    () =>
      void vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout", "setInterval", "clearInterval", "performance"] }),
  );
  afterEach(() => void vi.useRealTimers());

  /** Gives each operation's due time and latency. */
  async function paced(pace, takesMs: number, stopAtMs?: number) {
    const [zero, seen, stop] = [performance.now(), [], new AbortController()];
    if (stopAtMs) setTimeout(() => stop.abort(), stopAtMs);
    const launch = async (due) => {
      await new Promise((done) => setTimeout(done, takesMs));
      seen.push([due - zero, performance.now() - due]);
    };
    const unsent = drive({ count: Infinity, durationMs: Infinity, concurrency: 100, ...pace }, launch, stop.signal);
    await vi.runAllTimersAsync();
    return { unsent: await unsent, due: seen.map(([due]) => due), latency: seen.map(([, latency]) => latency) };
  }

  test("a fixed rate does not wait for answers", async () => {
    expect(await paced({ rate: 10, durationMs: 400 }, 250)).toEqual({
      unsent: 0,
      due: [0, 100, 200, 300],
      latency: [250, 250, 250, 250],
    });
  });

  test("latency counts from when an operation was due, however long it waited for room", async () => {
    expect(await paced({ rate: 10, count: 4, concurrency: 1 }, 250)).toEqual({
      unsent: 0,
      due: [0, 100, 200, 300],
      latency: [250, 400, 550, 700],
    });
  });

  test("what could not be sent in the duration is counted", async () => {
    expect(await paced({ rate: 10, durationMs: 1000, concurrency: 1 }, 900)).toMatchObject({
      unsent: 7,
      due: [0, 100, 200],
    });
  });

  test("the maximum rate keeps the window full until the time is up", async () => {
    expect(await paced({ rate: "max", durationMs: 250, concurrency: 2 }, 100)).toMatchObject({
      unsent: 0,
      due: [0, 0, 100, 100, 200, 200],
    });
  });

  test("an interruption sends no more, and waits for the rest", async () => {
    expect(await paced({ rate: 10, count: 50 }, 300, 150)).toEqual({ unsent: 0, due: [0, 100], latency: [300, 300] });
  });

  test.each([
    [true, 500, "\r\x1b[K0 s: sent 12, committed 10 (20/s), rejected 1, failed 0\r\x1b[K"],
    [false, 5000, "5 s: sent 12, committed 10 (2/s), rejected 1, failed 0\n"],
  ])("progress, with isTTY %s", (isTTY, ms, expected) => {
    const [tally, written] = [new Tally(), []];
    const hide = showProgress({ isTTY, write: (text) => written.push(text) }, [tally]);
    Object.assign(tally.counts, { sent: 12, committed: 10, rejected: 1 });
    vi.advanceTimersByTime(ms);
    hide();
    expect(written.join("")).toBe(expected);
  });
});

test("percentiles include timeouts and rejections, but not quick refusals", () => {
  const tally = new Tally();
  const error = (code, message) => new ClientError(code, message, { hint: "" });
  for (let ms = 1; ms <= 8; ms++) tally.succeeded(ms);
  tally.erred(9, error("TRANSACTION_REJECTED", `Transaction rejected: No ${"ab".repeat(35)}`));
  tally.erred(50, error("TIMEOUT", "Late"));
  for (let i = 0; i < 30; i++) tally.erred(0.1, error("PEER_UNREACHABLE", "Down"));
  expect(tally.figures(2)).toMatchObject({
    committed: 8,
    rejected: 1,
    failed: 31,
    committed_per_second: 4,
    latency_ms: { p50: 5, p90: 9, p99: 50, max: 50 },
  });
  expect(Object.fromEntries(tally.causes)).toEqual({ "No …": 1, Late: 1, Down: 30 });
});

test("a mix is read leniently, and followed exactly", () => {
  const mix = parseMix(" Transfer = 3, NFT,mint=0,");
  expect(Object.fromEntries(mix)).toEqual({ transfer: 3, nft: 1 });
  const next = interleave([...mix].map(([name, weight]) => ({ name, weight })));
  expect(Array.from({ length: 4 }, () => next().name)).toEqual(["transfer", "transfer", "nft", "transfer"]);
});

test.each([
  ["burn", "expected names from register, unregister"],
  ["mint,mint=2", "mint is given twice"],
  ["mint=0.5", "the weight of mint"],
  ["mint=1=2", "the weight of mint"],
  ["mint=0", "at least one operation"],
  ["", "at least one operation"],
])("the mix %j is refused", (text, message) => {
  expect(() => parseMix(text)).toThrow(message);
});
