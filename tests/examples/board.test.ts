import { mint, register } from "hifumi/client";
import { memoryLedger } from "hifumi/testing";
import { expect, test } from "vitest";
import board from "../../examples/board.js";

const ROSE = "rose#wonderland";
const DAY = 86_400_000;

async function open(params?) {
  const ledger = await memoryLedger({ modules: [{ module: board, params }] });
  const { instructions, endpoints, eventsIn, account } = ledger.module(board);
  const post = (text, as = ledger.account) => ledger.submit(instructions.post({ text }), { as });
  const texts = async () => (await endpoints.getPosts()).map(({ text }) => text);
  const roses = async (holder) => String(await ledger.balance(ROSE, holder));
  return { ledger, instructions, endpoints, eventsIn, account, post, texts, roses };
}

test("a post costs the fee, and each goes at its own time", async () => {
  const { ledger, eventsIn, account, post, texts, roses } = await open();
  const { events } = await post("I'm late");
  const first = { id: 1, author: ledger.account, text: "I'm late", expires_ms: ledger.time + DAY };
  expect(eventsIn(events)).toEqual([{ module: "board", name: "posted", data: first }]);
  await ledger.advance(1000);
  await post("So am I");
  expect([await roses(ledger.account), await roses(account)]).toEqual(["11", "2"]);

  await ledger.advance(first.expires_ms - 1 - ledger.time);
  expect(await texts()).toEqual(["I'm late", "So am I"]);
  expect(eventsIn(await ledger.advance(1))).toEqual([{ module: "board", name: "expired", data: { id: 1 } }]);
  expect(await texts()).toEqual(["So am I"]);
  await ledger.advance(DAY);
  expect(await texts()).toEqual([]);
});

test("a post that is unpaid, empty or too long leaves nothing", async () => {
  const { ledger, post, texts, roses } = await open({ fee: 14 });
  await expect(post("Hello")).rejects.toThrow(/not enough/i);
  await expect(post("Hello", await ledger.newAccount())).rejects.toThrow(/Failed to find asset/);
  await expect(post("")).rejects.toThrow("params.text");
  await expect(post("a".repeat(281))).rejects.toThrow("params.text");
  expect([await texts(), await roses(ledger.account)]).toEqual([[], "13"]);
});

test("only the owner of the asset's domain collects the fees", async () => {
  const { ledger, instructions, post, roses } = await open();
  const rabbit = await ledger.newAccount();
  await ledger.submit(mint.asset(ROSE, { amount: 1, to: rabbit }));
  await post("Hello", rabbit);
  await expect(ledger.submit(instructions.collect(), { as: rabbit })).rejects.toThrow("may not");
  await ledger.submit(instructions.collect());
  expect(await roses(ledger.account)).toBe("14");
  await expect(ledger.submit(instructions.collect())).rejects.toThrow("no fees");
});

test("genesis sets the asset, the fee and the lifetime, and posts come in pages", async () => {
  const settings = { asset: "tea#wonderland", fee: "0.25", lifetime_ms: 500 };
  const { ledger, instructions, endpoints, texts } = await open(settings);
  expect(await endpoints.getSettings()).toEqual(settings);
  await ledger.submit([
    register.assetDefinition(settings.asset),
    mint.asset(settings.asset, { amount: 14, to: ledger.account }),
    ...Array.from({ length: 52 }, (_, index) => instructions.post({ text: `Post ${index + 1}` })),
  ]);
  expect(String(await ledger.balance(settings.asset))).toBe("1.00");
  expect(await texts()).toHaveLength(50);
  expect((await endpoints.getPosts({ after: 50 })).map(({ text }) => text)).toEqual(["Post 51", "Post 52"]);
  await ledger.advance(500);
  expect(await texts()).toEqual([]);
});
