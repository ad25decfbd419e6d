import { once } from "node:events";
import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import {
  type ClientOptions,
  createClient,
  KeyPair,
  loadClient,
  log,
  on,
  register,
  type TransactionError,
  unregister,
} from "hifumi/client";
import { startNetwork, type TestNetwork } from "hifumi/testing";
import { WebSocket } from "undici";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { createClient as createWebClient } from "../../client/index.js";
import { spawnPeer } from "../../kagami/localnet/process.js";
import { certificates } from "../config/certificates.js";
import { failureOf, mockPeer, PLATFORMS } from "./mock-peer.js";

let network: TestNetwork;

beforeAll(async () => {
  vi.stubGlobal("WebSocket", WebSocket);
  network = await startNetwork({ peers: 2, config: { torii: { read_access: "accounts", admin_token: "sesame" } } });
});
afterAll(() => network.stop());

/** An asynchronous signer that counts what it signs. */
function wallet(keys: KeyPair) {
  return { publicKey: keys.publicKey, sign: vi.fn(async (message: Uint8Array) => keys.sign(message)) };
}

describe.each(PLATFORMS)("on %s, with a peer that only accounts may read", (platform) => {
  const create = platform === "node" ? createClient : createWebClient;
  const clientOf = (signer: ClientOptions["signer"], options: Partial<ClientOptions> = {}) =>
    create({ url: network.client.url, chain: network.chain, domain: "wonderland", signer, ...options });

  test("one proof serves every call, beside a login, until it is due", async () => {
    const signer = wallet(network.keyPair);
    const client = clientOf(signer, { basicAuth: { login: "mad", password: "hatter" } });
    const [events, blocks] = await Promise.all([client.events(on.domain()), client.blocks({ from: 1 })]);
    const { hash, block_height } = await client.submit(register.domain(platform));
    expect(await events[Symbol.asyncIterator]().next()).toMatchObject({ value: { id: platform } });
    expect((await blocks[Symbol.asyncIterator]().next()).value?.payload.header.height).toBe(1n);
    for (const subscription of [events, blocks]) subscription.close();
    expect(await client.report(hash)).toMatchObject({ status: "approved", block_height });
    expect(await client.find.domain(platform)).not.toBeNull();
    // A proof, a transaction and a query.
    expect(signer.sign).toHaveBeenCalledTimes(3);

    const later = vi.spyOn(Date, "now").mockReturnValue(Date.now() + 280_000);
    onTestFinished(() => later.mockRestore());
    await Promise.all([client.status(), client.status()]);
    expect(signer.sign).toHaveBeenCalledTimes(4);
  });

  test("a clock that is far off is named, and a refused proof is not kept", async () => {
    const client = clientOf(network.keyPair);
    const ahead = vi.spyOn(Date, "now").mockReturnValue(Date.now() + 3_600_000);
    const error = await failureOf(client.events(on.change())).finally(() => ahead.mockRestore());
    expect([error.code, error.hint]).toEqual(["UNAUTHORIZED", expect.stringContaining("clock")]);
    expect(error.message).toContain("may last 600000 at most");
    (await client.events(on.change())).close();
  });

  test("an account reads from its registration to its removal, whatever its key's algorithm", async () => {
    const client = clientOf(KeyPair.random(platform === "node" ? "secp256k1" : "bls_small"));
    const expectBarred = async () => {
      for (const call of [() => client.status(), () => client.events(on.change()), () => client.wait("1".repeat(64))]) {
        expect(await failureOf(call())).toMatchObject({
          code: "UNAUTHORIZED",
          message: expect.stringMatching(/registered accounts/),
        });
      }
      expect(await failureOf(client.find.parameters())).toMatchObject({ reason: { kind: "NotPermitted" } });
    };
    await expectBarred();
    await network.client.submit(register.account(client.account));
    const ended = failureOf((await client.events(on.account()))[Symbol.asyncIterator]().next());
    await network.client.submit(unregister.account(client.account));
    expect((await ended).message).toContain("no longer registered");
    await expectBarred();
  });

  test("a wallet that declines the proof is asked once, and nothing is sent", async () => {
    const signer = wallet(network.keyPair);
    signer.sign.mockImplementationOnce(async (message) => network.keyPair.sign(message)).mockRejectedValue("declined");
    const error = await failureOf<TransactionError>(clientOf(signer).submit(log("never")));
    expect([error.code, error.outcome, signer.sign.mock.calls.length]).toEqual(["SIGNING_FAILED", "not-applied", 2]);
  });

  test.each([undefined, { login: "mad", password: "hatter" }])(
    "the admin token sets the log, with login %j",
    async (basicAuth) => {
      const operator = clientOf(KeyPair.random(), { adminToken: "sesame\n", basicAuth });
      await operator.setLogSettings({ level: "WARN", filter: "chain=info" });
      expect(await operator.logSettings()).toEqual({ level: "WARN", filter: "chain=info" });
      await operator.setLogSettings({ level: "INFO" });
      const bad = await failureOf(operator.setLogSettings({ level: "INFO", filter: "a=b=c" }));
      expect([bad.code, bad.message]).toEqual([
        "INVALID_ARGUMENT",
        expect.stringMatching(/^Invalid log settings: logger.filter/),
      ]);
      const refused = await failureOf(clientOf(network.keyPair, { basicAuth }).setLogSettings({ level: "TRACE" }));
      expect([refused.code, refused.hint]).toEqual(["UNAUTHORIZED", expect.stringContaining("adminToken")]);
      expect(await network.client.logSettings()).toEqual({ level: "INFO", filter: null });
    },
  );

  test("a proxy's own 401 makes nobody sign, and never sees the admin token", async () => {
    const signer = wallet(network.keyPair);
    const peer = await mockPeer({
      upgrade: 401,
      http: (_, reply) => reply.writeHead(401, { "www-authenticate": "Basic" }).end(),
    });
    const client = peer.client({ signer, adminToken: "sesame" }, platform);
    for (const call of [() => client.status(), () => client.events(on.change())]) {
      expect(await failureOf(call())).toMatchObject({ code: "UNAUTHORIZED", hint: expect.stringMatching(/basicAuth/) });
    }
    expect(signer.sign).not.toHaveBeenCalled();
    expect(JSON.stringify(peer.requests.map(({ headers }) => headers))).not.toContain("sesame");
  });
});

test("over TLS, a client needs the authority, and then everything works", async () => {
  const { ca, chain, key } = certificates();
  const own = await startNetwork({ config: { torii: { read_access: "accounts" } } });
  const [{ configPath, url: plain, stop }] = own.peers;
  onTestFinished(own.stop);
  await stop();
  for (const [name, pem] of Object.entries({ ca, chain, key })) writeFileSync(join(own.dir, `${name}.pem`), pem);
  appendFileSync(configPath, '[torii.tls]\ncertificate_file = "chain.pem"\nkey_file = "key.pem"\n');
  const peer = spawnPeer({ name: "peer0", configPath, logPath: join(own.dir, "tls.log") });
  onTestFinished(async () => void (await peer.stop()));

  const url = plain.replace("http:", "https:");
  const settings = readFileSync(own.clientConfigPath, "utf8").replace(plain, url);
  writeFileSync(own.clientConfigPath, `${settings}[tls]\nca_file = "ca.pem"\n`);
  const client = await loadClient(own.clientConfigPath);
  await expect.poll(() => client.status()).toMatchObject({ peers: 0n });
  const events = await client.events(on.domain());
  await client.submit(register.domain("secret"));
  expect(await events[Symbol.asyncIterator]().next()).toMatchObject({ value: { id: "secret" } });

  const options = { url, chain: own.chain, domain: "wonderland", signer: own.keyPair };
  for (const other of [createClient(options), createClient({ ...options, ca: Buffer.from(certificates().ca) })]) {
    for (const call of [() => other.submit(log("no")), () => other.events(on.change())]) {
      expect(await failureOf(call())).toMatchObject({
        code: "PEER_UNREACHABLE",
        hint: expect.stringMatching(/ca_file/),
      });
    }
  }
  expect((await failureOf(own.client.status())).code).toBe("PEER_UNREACHABLE");
  expect(() => createClient({ ...options, ca: "ca.pem" })).toThrow("holds no certificate");
  expect(() => createClient({ ...options, url: plain, ca })).toThrow("not https");

  // Neither a stream nor a handshake that never ends keeps the peer from stopping.
  const silent = connect(Number(new URL(url).port), "127.0.0.1").on("error", () => undefined);
  await once(silent, "connect");
  expect(await peer.stop()).toBe(0);
  events.close();
});
