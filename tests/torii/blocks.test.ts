import { BlockSubscriptionRequest, SignedBlock } from "hifumi/data-model";
import { expect, test } from "vitest";
import { transaction } from "../query/fake-ledger.js";
import { type Running, start } from "./harness.js";

const MEGABYTE = [{ transaction: transaction("x".repeat(1 << 20)) }];

async function follow({ stream }: Running, from: number) {
  const opened = await stream("/block/stream", BlockSubscriptionRequest.encode(BigInt(from)));
  const heights = () =>
    opened.messages.map((message) => Number(SignedBlock.decode(message, { trusted: true }).payload.header.height));
  return { ...opened, heights };
}

function range(first: number, last: number) {
  return Array.from({ length: last - first + 1 }, (_, i) => first + i);
}

test("a stream starts at its height, even one still to come, and follows the tip without a gap", async () => {
  const torii = await start();
  const beforeGenesis = await follow(torii, 1);
  for (let i = 0; i < 600; i++) torii.backend.commit();
  const [past, future] = [await follow(torii, 3), await follow(torii, 602)];
  for (let i = 0; i < 3; i++) torii.backend.commit();
  await expect.poll(beforeGenesis.heights).toEqual(range(1, 603));
  await expect.poll(past.heights).toEqual(range(3, 603));
  await expect.poll(future.heights).toEqual([602, 603]);
  expect(torii.backend.ledger.openSnapshots).toBe(0);
});

test("blocks are read no faster than the client takes them", async () => {
  const torii = await start();
  const [slow, fast] = [await follow(torii, 1), await follow(torii, 1)];
  slow.socket.pause();
  for (let i = 0; i < 40; i++) torii.backend.commit(MEGABYTE);
  await expect.poll(() => fast.messages.length).toBe(40);
  const { reads } = torii.backend.ledger;
  slow.socket.resume();
  await expect.poll(() => slow.messages.length).toBe(40);
  expect(slow.heights()).toEqual(range(1, 40));
  expect(torii.backend.ledger.reads - reads).toBeGreaterThan(20);
});

test("a stalled stream is closed, which gives its memory to the next", async () => {
  const torii = await start({ limits: { bufferedBlockBytes: 1, blockStallMs: 500 } });
  const stalled = await follow(torii, 1);
  stalled.socket.pause();
  for (let i = 0; i < 20; i++) torii.backend.commit(MEGABYTE);
  const waiting = await follow(torii, 20);
  await expect.poll(waiting.heights).toEqual([20]);
  stalled.socket.resume();
  expect(await stalled.closed).toEqual({ code: 1008, reason: expect.stringContaining("reads too slowly") });
});

test("height 0, and a stream too many, are closed with the reason", async () => {
  const torii = await start({ limits: { blockStreams: 1 } });
  const zero = await torii.stream("/block/stream", new Uint8Array(8));
  expect(await zero.closed).toEqual({ code: 1007, reason: expect.stringContaining("non-zero") });
  await follow(torii, 1);
  expect(await (await follow(torii, 1)).closed).toMatchObject({ code: 1013 });
});
