import { createClient, KeyPair, mint, register, transfer } from "hifumi/client";
import { expect, onTestFinished, test } from "vitest";
import { PATIENT, ROSE, started } from "./harness.js";

const TRANSFERS = 10_000;
const rabbit = `${KeyPair.fromSeed("rabbit").publicKey}@wonderland`;

function clientAt([first, ...others], { chain, keyPair }) {
  const fallbackUrls = others.map(({ url }) => url);
  return createClient({ url: first.url, fallbackUrls, chain, domain: "wonderland", signer: keyPair });
}

test("a subscriber whose peer is killed in the middle of 10,000 transfers gets each event once", {
  timeout: 400_000,
}, async () => {
  const network = await started({ peers: 4 });
  const [victim, second, third, fourth] = network.peers;
  const { account } = network.client;
  await victim.client.submit([register.account(rabbit), mint.asset(ROSE, { amount: TRANSFERS, to: account })], PATIENT);

  const connected = [];
  const onState = ({ state, url }) => state === "connected" && connected.push(url);
  const following = await clientAt([victim, second, third], network).follow({}, { onState });
  const start = following.position;
  const payment = transfer.asset(ROSE, { amount: 1, from: account, to: rabbit });
  const patience = { timeoutMs: 300_000, timeToLiveMs: 600_000 };
  // The second half is sent only once the peer is dead, so that it dies in the middle however fast the first goes.
  const pay = () => fourth.client.submitAll(Array(TRANSFERS / 2).fill(payment), patience);
  const halves = [pay()];

  const seen = [];
  let approved = 0;
  for await (const event of following) {
    seen.push(event);
    if (event.event.type !== "Transaction.Approved") continue;
    if (++approved === TRANSFERS) break;
    if (approved === 0.4 * TRANSFERS) halves.push(victim.stop("SIGKILL").then(pay));
  }
  const results = (await Promise.all(halves)).flat();
  expect(results.filter(({ ok }) => ok)).toHaveLength(TRANSFERS);
  expect(connected).toEqual([victim.client.url, second.client.url]);

  const hashes = results.map(({ hash }) => hash).sort();
  for (const type of ["Asset.Removed", "Asset.Added", "Transaction.Approved"]) {
    const causes = seen.filter(({ event }) => event.type === type).map(({ transaction }) => transaction);
    expect(causes.sort(), type).toEqual(hashes);
  }
  // A peer that it never spoke to has the same events, in the same order, under the same ids.
  const line = ({ id, event, transaction }) => `${id} ${event.type} ${event.id} ${transaction}`;
  const unbroken = [];
  for await (const event of await fourth.client.follow({}, { after: start })) {
    if (unbroken.push(line(event)) === seen.length) break;
  }
  expect(seen.map(line)).toEqual(unbroken);
});

test("a subscriber leaves a peer that hangs, and outlasts a time with no peer at all", async () => {
  const network = await started({ peers: 4 });
  const [frozen, second, third] = network.peers;
  const states = [];
  const onState = ({ state, url }) => states.push(`${state} ${url}`);
  const wanted = { type: "Domain.Created" };
  const following = await clientAt([frozen, second], network).follow(wanted, { timeoutMs: 3000, onState });
  onTestFinished(following.close);
  const events = following[Symbol.asyncIterator]();

  process.kill(frozen.pid, "SIGSTOP");
  const first = events.next();
  await third.client.submit(register.domain("first"), PATIENT);
  expect((await first).value.event.id).toBe("first");
  expect(states.slice(1, 3)).toEqual([`reconnecting ${frozen.client.url}`, `connected ${second.client.url}`]);

  await Promise.all([frozen.stop("SIGKILL"), second.stop("SIGKILL")]);
  const next = events.next();
  const before = states.length;
  await expect.poll(() => states.length).toBeGreaterThan(before + 4);
  await frozen.start();
  await third.client.submit(register.domain("second"), PATIENT);
  expect((await next).value.event.id).toBe("second");
});
