// What dry runs may cost a peer.
import { InstructionBox, Json, SignedTransaction, stringifyJson } from "hifumi/data-model";
import { afterEach, expect, test, vi } from "vitest";
import { accounts } from "../../peer/ledger/world/tables.js";
import { rationed } from "../../peer/torii/ration.js";
import { alice, metadata } from "../query/fake-ledger.js";
import { start } from "../torii/harness.js";

afterEach(() => vi.useRealTimers());

async function started(options?) {
  const torii = await start(options);
  const { backend } = torii;
  backend.decodeUnsigned = async (bytes) => SignedTransaction.decode(bytes, { trusted: true });
  backend.examine = () => undefined;
  backend.ledger.add(accounts, { id: alice.id, metadata: metadata() });
  backend.commit();
  const note = (text = "") => {
    const value = { kind: "Account", value: { object: alice.id, key: "note", value: Json.of(text) } };
    const instructions = [InstructionBox.toJSON({ kind: "SetKeyValue", value })];
    return torii.post("/v1/dry-run", stringifyJson({ authority: alice.id, instructions }));
  };
  return { ...torii, note };
}

test("rationed tasks get their share of the time and no more, however long each is", async () => {
  vi.useFakeTimers({ toFake: ["setTimeout", "setImmediate"] });
  let busyMs = 0;
  let idleMs = 0;
  const clock = vi.spyOn(performance, "now").mockImplementation(() => busyMs + idleMs);
  const pace = rationed(20);
  const runs = [1, 30, 500].map((ms) => {
    const task = vi.fn(() => {
      busyMs += ms;
      return true;
    });
    pace(task);
    return task;
  });
  while (idleMs < 40_000) {
    idleMs += 10;
    vi.advanceTimersByTime(10);
  }
  clock.mockRestore();
  expect(busyMs / (busyMs + idleMs)).toBeCloseTo(0.2, 1);
  for (const task of runs) expect(task.mock.calls.length).toBeGreaterThan(15);
});

test("a result that is too large keeps its verdict", async () => {
  const { note, backend } = await started({ limits: { dryRunResultBytes: 1000 } });
  expect(await (await note("x")).json()).toMatchObject({ events: [{}], triggers: [], diff: [{ kind: "account" }] });
  const large = await (await note("x".repeat(1000))).json();
  expect(large).toMatchObject({ status: "approved", events: null, triggers: null, diff: null });
  expect(backend.ledger.openSnapshots).toBe(0);
});

test("only so many wait", async () => {
  const { note, backend } = await started({ limits: { dryRuns: 1 } });
  const decode = backend.decodeUnsigned;
  const held = new Promise((entered) => {
    backend.decodeUnsigned = (bytes) => new Promise((resolve) => entered(() => resolve(decode(bytes))));
  });
  const first = note();
  const release = await held;
  const second = await note();
  expect([second.status, second.headers.get("retry-after")]).toEqual([503, "1"]);
  release();
  expect((await first).status).toBe(200);
});

test("once the share is used up, a dry run is refused and the peer serves all else", async () => {
  const { note, backend, request } = await started({ limits: { dryRunPercent: 0.001, dryRunWaitMs: 200 } });
  const now = performance.now.bind(performance);
  backend.examine = vi.fn(() => void vi.spyOn(performance, "now").mockImplementation(() => now() + 1000));
  // Its first turn may already use up what was saved, on a slow machine.
  await note();
  const refused = await note();
  vi.restoreAllMocks();
  expect(await refused.json()).toMatchObject({ status: 503, detail: expect.stringContaining("share of its time") });
  expect((await request("/status")).status).toBe(200);
});

test("a dry run reads the ledger, so it is for accounts alone where reading is", async () => {
  expect((await (await started({ torii: { readAccess: "accounts" } })).note()).status).toBe(401);
});
