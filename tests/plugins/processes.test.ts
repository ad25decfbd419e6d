import { createHmac, randomBytes } from "node:crypto";
import { once } from "node:events";
import { copyFileSync, existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { mint, register } from "hifumi/client";
import { expect, onTestFinished, test, vi } from "vitest";
import { mintRose, PATIENT, ROSE, started } from "../processes/harness.js";

/** Away from the package, as an operator's file is. */
function tallyFile() {
  const dir = mkdtempSync(join(tmpdir(), "hifumi-plugin-"));
  onTestFinished(() => rmSync(dir, { recursive: true }));
  copyFileSync(new URL("tally.mjs", import.meta.url), join(dir, "tally.mjs"));
  return join(dir, "tally.mjs");
}

async function rpc({ url }, method, params?) {
  const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method, params });
  const { result, error } = await (await fetch(`${url}/rpc`, { method: "POST", body })).json();
  return error ?? result;
}

const withTally = (settings = {}) =>
  started({ config: { plugins: { tally: { file: tallyFile(), definition: ROSE, ...settings } } } });
const pidOf = (peer) => Number([...peer.log().matchAll(/Plugin started.* pid=(\d+)/g)].at(-1)?.[1]);

function isAlive(pid) {
  try {
    process.kill(pid, 0);
    // Where nothing reaps orphans, an ended process stays listed.
    return !existsSync("/proc") || !/^State:\s+Z/m.test(readFileSync(`/proc/${pid}/status`, "utf8"));
  } catch {
    return false;
  }
}

async function expectTally(peer, total) {
  await expect.poll(async () => (await rpc(peer, "tally_getTally"))?.total).toBeGreaterThanOrEqual(total);
  const tally = await rpc(peer, "tally_getTally");
  expect(tally).toEqual({ total, events: tally.distinct, distinct: tally.distinct });
}

test("a plugin handles each event once, though it and its peer are killed under load", async () => {
  const [peer] = (await withTally()).peers;
  const { client } = peer;
  const mints = Array(200).fill(mint.asset(ROSE, { amount: 1, to: client.account }));
  await expectTally(peer, 13);
  let total = 13;
  for (const end of ["plugin", "SIGKILL", "SIGTERM"]) {
    const pid = pidOf(peer);
    await client.submitAll(Array(10).fill(mints), PATIENT);
    total += 2000;
    if (end === "plugin") process.kill(pid, "SIGKILL");
    else await peer.stop(end).then(peer.start);
    await expect.poll(() => isAlive(pid)).toBe(false);
    await expectTally(peer, total);
  }
});

test("whatever a plugin does, the peer goes on, and the event comes again without its writes", async () => {
  const network = await withTally({ timeout_ms: 2000 });
  const [peer] = network.peers;
  let total = 13;
  for (const fault of ["throws", "hangs", "spins", "blocks", "exits"]) {
    await peer.client.submit(register.domain(fault), PATIENT);
    await expect.poll(() => existsSync(join(network.dir, `${fault}.done`))).toBe(true);
    await mintRose(peer);
    await expectTally(peer, ++total);
  }
  for (const said of ["Off with its head", "did not handle event", "held its thread", "code 3"]) {
    expect(peer.log()).toContain(said);
  }
});

test("a plugin in a busy loop neither holds up a stop, nor outlives a peer that is killed", async () => {
  const network = await withTally({ timeout_ms: 600_000 });
  const [peer] = network.peers;
  for (const [signal, exit] of Object.entries({ SIGTERM: 0, SIGKILL: "SIGKILL" })) {
    const marker = join(network.dir, `spins_${signal}.done`);
    await peer.client.submit(register.domain(`spins_${signal}`), PATIENT);
    await expect.poll(() => existsSync(marker) && readFileSync(marker, "utf8")).toMatch(/\d/);
    await mintRose(peer);
    expect(await peer.stop(signal)).toBe(exit);
    await expect.poll(() => isAlive(Number(readFileSync(marker, "utf8")))).toBe(false);
    if (signal === "SIGTERM") await peer.start();
  }
});

test("its endpoints are described, check their parameters, and keep its secrets and the peer's", async () => {
  vi.stubEnv("HIFUMI_PASSPHRASE", "sesame");
  onTestFinished(() => void vi.unstubAllEnvs());
  const [peer] = (await withTally()).peers;
  await expectTally(peer, 13);
  await expect
    .poll(async () => (await rpc(peer, "system_getMetadata")).plugins)
    .toMatchObject([{ name: "tally", state: "running", position: expect.stringMatching(/^\d/) }]);
  const [{ endpoints }] = (await rpc(peer, "system_getMetadata")).plugins;
  expect(endpoints[1]).toMatchObject({ name: "getOwner", params: { required: ["domain"] } });
  expect(await rpc(peer, "tally_getOwner", { domain: "wonderland" })).toBe(peer.client.account);
  expect(await rpc(peer, "tally_getOwner", { domain: 1 })).toMatchObject({
    code: -32602,
    message: expect.stringContaining("domain"),
  });
  expect(await rpc(peer, "tally_toString")).toMatchObject({ code: -32601 });
  expect(JSON.stringify(await rpc(peer, "tally_leak"))).toMatch(/^(?!.*swordfish).*failed to answer/);
  expect(await rpc(peer, "tally_getEnvironment")).not.toContain("HIFUMI_PASSPHRASE");
});

test("a plugin that cannot start says why, and the peer serves without it", async () => {
  const [peer] = (await withTally({ definition: 7 })).peers;
  await expect.poll(() => peer.log()).toContain("Its options are refused: definition");
  await mintRose(peer);
  expect((await rpc(peer, "system_getMetadata")).plugins).toMatchObject([{ state: "failing" }]);
});

/** Answers each request with the next status, and then with 200. */
async function receiver(statuses = []) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const status = statuses.shift() ?? 200;
    requests.push({ path: request.url, headers: request.headers, body: await text(request), status });
    response.writeHead(status, { location: "/elsewhere" }).end();
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}/hook`, requests };
}

test("webhooks are signed, come in order, are retried, and go on after a restart, on a peer closed to others", async () => {
  const key = randomBytes(32);
  const [patient, hasty] = [await receiver([500, 307]), await receiver([500, 500])];
  const common = { builtin: "webhooks", secret: `whsec_${key.toString("base64")}`, events: { type: "Domain.Created" } };
  const plugins = { shop: { ...common, url: patient.url }, chat: { ...common, url: hasty.url, max_attempts: 2 } };
  const [peer] = (await started({ config: { plugins, torii: { read_access: "accounts" } } })).peers;
  const domainsAt = ({ requests }) =>
    requests.map(({ body, status }) => `${JSON.parse(body).event.Data.Domain.Created.id} ${status}`);

  await peer.client.submit([register.domain("a"), register.domain("b")], PATIENT);
  await expect.poll(() => [patient.requests.length, hasty.requests.length]).toEqual([4, 3]);
  await peer.stop();
  await peer.start();
  await peer.client.submit(register.domain("c"), PATIENT);
  await expect.poll(() => domainsAt(patient)).toEqual(["a 500", "a 307", "a 200", "b 200", "c 200"]);
  await expect.poll(() => domainsAt(hasty)).toEqual(["a 500", "a 500", "b 200", "c 200"]);

  for (const { path, headers, body } of patient.requests) {
    const signed = `${headers["webhook-id"]}.${headers["webhook-timestamp"]}.${body}`;
    expect(headers["webhook-signature"]).toBe(`v1,${createHmac("sha256", key).update(signed).digest("base64")}`);
    expect([path, JSON.parse(body).id]).toEqual(["/hook", headers["webhook-id"]]);
  }
  expect(peer.log()).toContain("is skipped after 2 attempts");
  expect(peer.log()).not.toMatch(new RegExp(`/hook|${key.toString("base64").slice(0, 20).replace(/\W/g, ".")}`));
});
