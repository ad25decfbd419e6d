import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer, request } from "node:http";
import { connect } from "node:net";
import { join } from "node:path";
import { grant, KeyPair, permission, readClientConfig, register } from "hifumi/client";
import { startNetwork } from "hifumi/testing";
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { parseMix } from "../../cli/load/mix.js";
import { runLoad } from "../../cli/load/run.js";
import { run } from "../../cli/program.js";

let network: Awaited<ReturnType<typeof startNetwork>>;
beforeAll(async () => {
  network = await startNetwork();
});
afterAll(() => network.stop());

async function iroha(args: string[], onNote = (_: string) => {}) {
  const said = { stdout: "", stderr: "" };
  const spies = (["stdout", "stderr"] as const).map((name) =>
    vi.spyOn(process[name], "write").mockImplementation((text) => {
      said[name] += text;
      onNote(`${text}`);
      return true;
    }),
  );
  try {
    const code = await run(args);
    return { code, ...said, report: said.stdout.startsWith("{") ? JSON.parse(said.stdout) : undefined };
  } finally {
    for (const spy of spies) spy.mockRestore();
  }
}

const load = (flags: string, config = network.clientConfigPath, onNote?) =>
  iroha(["-c", config, "load", "--accounts", "3", ...flags.split(" ")], onNote);

const each = (report, key: string) =>
  Object.fromEntries(Object.entries(report.operations).map(([name, figures]) => [name, figures[key]]));

function configFor(seed: string) {
  const keys = KeyPair.fromSeed(seed);
  const [publicKey, privateKey] = [keys.publicKey, keys.exposePrivateKey()];
  const path = join(network.dir, `${seed}.toml`);
  const account = `domain = "wonderland"\npublic_key = "${publicKey}"\nprivate_key = "${privateKey}"`;
  writeFileSync(path, `chain = "${network.chain}"\ntorii_url = "${network.client.url}"\n[account]\n${account}\n`);
  return { path, id: `${publicKey}@wonderland` };
}

/** The peer, with Iroha's routes only. `answer` may reply in its place. */
async function irohaLike(answer = (_incoming, _reply): unknown => false) {
  const { port } = new URL(network.client.url);
  const routes: string[] = [];
  const server = createServer((incoming, reply) => {
    const { url: path, method, headers } = incoming;
    routes.push(path);
    if (answer(incoming, reply)) return;
    if (path.startsWith("/v1/")) return void reply.writeHead(404).end();
    const outgoing = request({ host: "127.0.0.1", port, path, method, headers }, (response) =>
      response.pipe(reply.writeHead(response.statusCode, response.headers)),
    );
    incoming.pipe(outgoing);
  });
  server.on("upgrade", ({ url, headers }, socket) => {
    const upstream = connect(Number(port), "127.0.0.1");
    const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`);
    upstream.write(`GET ${url} HTTP/1.1\r\n${lines.join("")}\r\n`);
    for (const end of [socket, upstream]) end.on("error", () => undefined);
    socket.pipe(upstream).pipe(socket);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}/`, routes };
}

const accountsIn = (domain: string) =>
  network.client.find
    .accounts()
    .where(({ id }) => id.domain.equals(domain))
    .all();

test("the default mix commits everything, and the ledger agrees with the counts", async () => {
  const { client } = network;
  const { code, report } = await load("--count 80 --rate max --concurrency 8 --json");
  const shares = { register: 8, unregister: 4, mint: 8, transfer: 32, metadata: 8, nft: 8, query: 12 };
  expect(report).toMatchObject({ errors: [], skipped: [], unsent: 0, transactions: { sent: 68, committed: 68 } });
  expect([code, each(report, "sent"), each(report, "committed")]).toEqual([0, shares, shares]);
  const { p50, p99, max } = report.transactions.latency_ms;
  expect(0 < p50 && p50 <= p99 && p99 <= max).toBe(true);

  const all = await client.find.transactions().all();
  const payments = all
    .filter(({ value }) => value.payload.instructions.value[0].value.kind === "Asset")
    .map(({ value }) => value.payload)
    .filter(({ instructions }) => instructions.value[0].kind === "Transfer");
  // One more is the trial.
  expect(payments).toHaveLength(33);
  expect(payments.every(({ authority }) => authority.endsWith(`@${report.domain}`))).toBe(true);
  expect(`${await client.find.balance("rose#wonderland")}`).toBe("13");
});

test("a second run finds the first one's entities, and removes only its own", async () => {
  const { client } = network;
  const bystander = `${KeyPair.fromSeed("bystander").publicKey}@shared`;
  await client.submit([
    register.domain("shared"),
    register.account(bystander),
    register.assetDefinition("load_x#shared"),
  ]);
  expect((await load("--domain shared --mix register,nft -n 8 -r max")).code).toBe(0);
  // Three traders, the bystander, one from the trial and two from the run.
  expect(await accountsIn("shared")).toHaveLength(7);
  expect((await load("--domain shared --mix register,nft,transfer -n 12 -r max")).code).toBe(0);
  expect(await accountsIn("shared")).toHaveLength(10);
  expect((await load("--domain shared --mix unregister -n 20 -r max")).code).toBe(0);
  const left = await accountsIn("shared");
  expect(left.map(({ id }) => id)).toContain(bystander);
  expect(left).toHaveLength(4);
  expect(await client.find.assetDefinition("load_x#shared")).not.toBeNull();
});

test("peers take turns, and need only Iroha's routes", async () => {
  const [first, second] = [await irohaLike(), await irohaLike()];
  const { code, stdout } = await load(`--mix transfer -d 100ms -r 100 --peer ${first.url} --peer ${second.url}`);
  expect(code).toBe(0);
  expect(stdout).toMatch(
    /^operation +sent +committed +rejected +failed +per s +p50 ms +p90 ms +p99 ms +max ms\ntransfer +10 +10 +0 +0 /,
  );
  expect(stdout).toContain("at 100 a second, on 2 peers.");
  expect(second.routes.filter((route) => route === "/transaction")).toHaveLength(5);
  expect(new Set([...first.routes, ...second.routes])).toEqual(new Set(["/query", "/status", "/transaction"]));

  const batched = await load(`--mix mint -n 10 -r max --batch-size 5 --peer ${first.url} --json`);
  expect(batched.report.transactions.committed).toBe(10);
  expect(first.routes).toContain("/v1/transactions");
});

test("failures are counted with their cause, and set the exit code", async () => {
  const refusal = "Failed to accept transaction\n\nCaused by:\n    No \x1b[2Jthanks";
  const bad = await irohaLike(({ url }, reply) => url === "/transaction" && reply.writeHead(400).end(refusal));
  const { code, stdout } = await load(`--mix transfer -n 6 -r max --peer ${network.client.url} --peer ${bad.url}`);
  expect(code).toBe(1);
  expect(stdout).toMatch(/^transfer +6 +3 +0 +3 /m);
  expect(stdout).toContain("transfer, 3 of them: The peer refused the transaction: No \uFFFD[2Jthanks");
});

test("an account with few rights runs what it may, and is told what it may not", async () => {
  const { path, id } = configFor("clerk");
  await network.client.submit([
    register.account(id),
    grant.permission(permission.CanRegisterNft("wonderland"), { to: id }),
  ]);
  const { code, stderr, report } = await load("-n 14 -r max --json", path);
  expect([code, each(report, "committed")]).toEqual([0, { metadata: 4, nft: 4, query: 6 }]);
  expect(stderr).toContain("so the load runs in its own, wonderland");
  expect(stderr).toContain("Leaving out transfer: this account cannot register an asset in wonderland: ");
  expect(stderr).toContain("Leaving out part of nft: this account cannot unregister NFTs: ");
  expect(new Set(report.skipped.map(({ operation }) => operation))).toEqual(
    new Set(["register", "unregister", "mint", "transfer", "nft"]),
  );

  const nothing = await load("--mix mint --domain elsewhere", path);
  expect(nothing).toMatchObject({ code: 1, stdout: "" });
  expect(nothing.stderr).toMatch(/cannot register the domain elsewhere.*may run no operation of the mix/s);
});

test("two first runs at once share the domain that one of them registers", async () => {
  const { options } = await readClientConfig(network.clientConfigPath);
  const pace = { count: 2, durationMs: Infinity, rate: "max", concurrency: 2 };
  const plan = { ...pace, mix: parseMix("transfer"), peers: [], accounts: 2, domain: "raced", batchSize: 1 };
  const around = { screen: { write: () => true }, interruption: () => new AbortController().signal };
  for (const report of await Promise.all([runLoad(options, plan, around), runLoad(options, plan, around)])) {
    expect(report).toMatchObject({ skipped: [], transactions: { committed: 2 } });
  }
});

test("queries alone change nothing", async () => {
  const before = await network.client.status();
  expect((await load("--mix query -n 3 --domain absent --json")).report.operations.query.committed).toBe(3);
  const { txs_approved, txs_rejected } = await network.client.status();
  expect(before).toMatchObject({ txs_approved, txs_rejected });
});

test("Ctrl-C ends the run with a result", async () => {
  const interrupt = (note) => note.startsWith("Running") && setImmediate(() => process.listeners("SIGINT").at(-1)());
  const { code, report } = await load("--mix query -d 1h -r 0.001 --json", undefined, interrupt);
  expect([code, report.interrupted, report.operations.query.committed]).toEqual([0, true, 1]);
});

test("an unregistered account is named", async () => {
  const { path, id } = configFor("nobody");
  expect(await load("-n 1", path)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(`does not know the account ${id}`),
  });
});

test.each([
  ["load --rate 0", "expected max, or a number above 0"],
  ["load --duration 10", "with units"],
  ["load --count 1.5", "a whole number"],
  ["load --mix burn", "expected names from"],
  ["--output load", "leave out --input and --output"],
])("iroha %s is refused", async (line, message) => {
  expect(await iroha(line.split(" "))).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
});
