import { spawn } from "node:child_process";
import { once } from "node:events";
import { rmSync, statSync, truncateSync } from "node:fs";
import { text } from "node:stream/consumers";
import { register, setMetadata } from "hifumi/client";
import { expect, onTestFinished, test } from "vitest";
import { irohadArguments } from "../../kagami/localnet/process.js";
import { background } from "../kagami/run.js";
import { damageIn, dataFile, overwrite } from "../store/fixture.js";
import { agreed, irohad, lastWords, mintRose, NO_EMPTY_BLOCKS, PATIENT, started } from "./harness.js";
import { storeOf } from "./settings.js";

const check = (peer) => background("peer/irohad.js", ["--config", peer.configPath, "--check-store"]);

test("damage that a query meets stops the peer, and the remedy in its message works", async () => {
  const { peers, client } = await started({ peers: 2, parameters: NO_EMPTY_BLOCKS });
  const [peer] = peers;
  const store = storeOf(peer);
  await client.submit(setMetadata.domain("wonderland", "motto", "curiouser"), PATIENT);
  await mintRose(peer);
  await agreed(peers);
  overwrite(store, "curiouser", "furiouser");
  await expect(client.find.transactions().all()).rejects.toThrow();
  await expect.poll(peer.log).toMatch(/^Error: .*\n$/m);
  expect(await peer.stop()).toBe(1);
  expect(peer.log().split("\nError: ").at(-1)).toMatch(damageIn(store, "fails its checksum"));
  expect(await lastWords(check(peer))).toMatch(damageIn(store, "fails its checksum"));
  truncateSync(dataFile(store), 10_000);
  expect(await lastWords(irohad(peer.configPath))).toMatch(damageIn(store, "is cut short"));

  rmSync(store, { recursive: true });
  await peer.start();
  await agreed(peers);
  expect((await client.find.domain("wonderland")).metadata.get("motto").value).toBe("curiouser");
});

test("a peer that cannot write stops, says why, and has all that it reported final", async () => {
  const { peers, client } = await started({ parameters: NO_EMPTY_BLOCKS });
  const [peer] = peers;
  const store = storeOf(peer);
  await peer.stop();
  // In blocks of 512 bytes. A limit on file size needs no privilege, unlike a small disk.
  const limit = Math.ceil(statSync(dataFile(store)).size / 512) + 1024;
  const script = `ulimit -f ${limit} && exec "$@"`;
  const child = spawn("sh", ["-c", script, "sh", process.execPath, ...irohadArguments(peer)]);
  const ended = Promise.all([text(child.stderr), once(child, "close"), text(child.stdout)]);
  onTestFinished(() => void child.kill());
  await expect.poll(() => client.status()).toBeDefined();

  const gone = new AbortController();
  child.on("exit", () => gone.abort());
  const final = [];
  for (let i = 100; i < 200 && !gone.signal.aborted; i++) {
    const work = register.domain(`domain${i}`, { metadata: { padding: "x".repeat(20_000) } });
    await client.submit(work, { ...PATIENT, signal: gone.signal }).then(() => final.push(`domain${i}`), String);
  }
  const [stderr, exit] = await ended;
  expect(exit).toEqual([1, null]);
  expect(stderr).toMatch(new RegExp(`Error: Cannot write to the store in ${store}: .* KiB free: make room.*\n$`));

  const checking = check(peer);
  expect([await checking.closed, checking.output()]).toEqual([[0, null], `No damage found in ${store}\n`]);
  await peer.start();
  await mintRose(peer);
  const domains = (await client.find.domains().all()).map(({ id }) => id).filter((id) => id.startsWith("domain"));
  expect(final.length).toBeGreaterThan(0);
  // The block that failed may have been voted for, and is then committed now.
  expect([final, [...final, `domain${100 + final.length}`]]).toContainEqual(domains);
});
