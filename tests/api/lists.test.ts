import { createReader, KeyPair, log, register, transfer, unregister } from "hifumi/client";
import { blockHash, domainOf, parseJson, SignedTransaction, splitAssetId, stringifyJson } from "hifumi/data-model";
import { afterAll, describe, expect, test } from "vitest";
import { risesOf } from "../../peer/torii/v1/ledger/blocks.js";
import { NOTE, ODD_NAMES, sampleNetwork } from "./sample.mjs";
import { checkedApi } from "./spec.js";

// No empty block may arrive between two reads that are compared.
const sample = await sampleNetwork({ modules: ["names"], parameters: { sumeragi: { block_time_ms: 600_000n } } });
afterAll(() => sample.network.stop());
const api = await checkedApi(sample.url);
const reader = createReader({ url: sample.url });
const { client } = sample.network;

const query = (filters) => new URLSearchParams(filters).toString();
const post = (path, body) => api.request(path, { method: "POST", body });

/** Every item, through pages of two that must all give the same total. */
async function walk(list, filters = {}) {
  const items = [];
  const totals = new Set();
  for (let more = {}; more !== null; ) {
    const { body } = await api.request(`/v1/${list}?${query({ ...filters, limit: 2, ...more })}`);
    expect(body.items.length, JSON.stringify(body)).toBeLessThanOrEqual(2);
    items.push(...body.items);
    totals.add(body.total);
    more = body.next === null ? null : { cursor: body.next };
  }
  expect([...totals], `${list} ${query(filters)}`).toEqual([items.length]);
  return items;
}

/** Each way to leave every filter out or give it one of its values. */
function combinations(choices) {
  return Object.entries(choices).reduce(
    (all, [name, values]) => all.flatMap((some) => [some, ...values.map((value) => ({ ...some, [name]: value }))]),
    [{}],
  );
}

describe("every combination of filters gives what a SCALE query and a filter by hand give", () => {
  const stranger = `${KeyPair.fromSeed("stranger").publicKey}@garden`;
  const inDomain = [["garden", "sea", "nowhere"], ({ id }, domain) => domainOf(id) === domain];
  const owners = () => [[sample.alice, sample.bob, stranger], (row, owner) => row.owned_by === owner];
  const hasRole = async (account, role) => (await client.find.rolesOf(account).all()).includes(role);
  const part = (name) => (row, id) => splitAssetId(row.id)[name] === id;

  test.each([
    ["domains", "domains", () => ({ owner: owners() })],
    [
      "accounts",
      "accounts",
      () => ({
        domain: inDomain,
        role: [["SAILOR", "NOBODY"], ({ id }, role) => hasRole(id, role)],
        signatory: [[sample.bob, stranger].map((id) => id.split("@")[0]), ({ id }, key) => id.startsWith(`${key}@`)],
      }),
    ],
    ["asset-definitions", "assetDefinitions", () => ({ domain: inDomain, owner: owners() })],
    ["nfts", "nfts", () => ({ domain: inDomain, owner: owners() })],
    [
      "assets",
      "assets",
      () => ({
        account: [[sample.bob, sample.carol], part("account")],
        owner: [[sample.bob], part("account")],
        definition: [["tea#garden", "pearl#sea"], part("definition")],
        domain: [["garden"], ({ id }, domain) => domainOf(splitAssetId(id).definition) === domain],
      }),
    ],
    ["roles", "roles", () => ({ account: [[sample.bob, sample.dave], ({ id }, account) => hasRole(account, id)] })],
    [
      "triggers",
      "triggers",
      () => ({ authority: [[sample.alice, sample.bob], ({ action }, id) => action.authority === id] }),
    ],
  ])("%s", async (list, method, declare) => {
    const filters = declare();
    const rows = await client.find[method]().all();
    expect(rows.length).toBeGreaterThan(1);
    expect(await reader[method]().all()).toEqual(rows);
    const choices = Object.fromEntries(Object.entries(filters).map(([name, [values]]) => [name, values]));
    for (const given of combinations(choices)) {
      const verdicts = await Promise.all(
        rows.map((row) => Promise.all(Object.entries(given).map(([name, value]) => filters[name][1](row, value)))),
      );
      const wanted = rows.filter((_, i) => verdicts[i].every(Boolean)).map(({ id }) => id);
      const found = (await walk(list, given)).map(({ id }) => id);
      expect(found.toSorted(), query(given)).toEqual(wanted.toSorted());
    }
    for (const row of rows) expect(await reader[method.slice(0, -1)](row.id)).toEqual(row);
    expect((await api.request(`/v1/${list}/${encodeURIComponent(rows.at(-1).id)}`)).status).toBe(200);
  });

  test("transactions", async () => {
    const blocks = await client.find.blocks().all();
    const rows = blocks.flatMap(({ payload: { header, transactions }, errors }) =>
      transactions
        .map(({ hash, payload: { authority } }, index) => {
          const status = errors.has(BigInt(index)) ? "rejected" : "approved";
          return { hash: hash.toUpperCase(), authority, status, block: Number(header.height) };
        })
        .reverse(),
    );
    const choices = {
      authority: [sample.alice, sample.bob, stranger],
      status: ["approved", "rejected"],
      block: [1, blocks.length - 1, blocks.length, 99],
    };
    for (const given of combinations(choices)) {
      const wanted = rows.filter((row) => Object.entries(given).every(([name, value]) => row[name] === value));
      const found = await walk("transactions", given);
      expect(
        found.map(({ hash }) => hash),
        query(given),
      ).toEqual(wanted.map(({ hash }) => hash));
    }
  });

  test("blocks, also by height and by hash", async () => {
    const views = (await client.find.blocks().all()).map(({ payload: { header, transactions }, errors }) => {
      const { creation_time_ms: time_ms, ...rest } = header;
      const counts = { transaction_count: transactions.length, rejected_count: errors.size };
      return { ...rest, hash: blockHash(header), time_ms, ...counts };
    });
    expect(await reader.blocks().all()).toEqual(views);
    for (const empty of [true, false]) {
      const wanted = views.filter((view) => (view.transaction_count === 0) === empty);
      expect((await walk("blocks", { empty })).map(({ height }) => BigInt(height))).toEqual(
        wanted.map((it) => it.height),
      );
    }
    expect([await reader.block(2), await reader.block(views[0].hash)]).toEqual([views.at(-2), views[0]]);
    expect((await api.request("/v1/blocks/1")).body.prev_block_hash).toBeNull();
    expect(await reader.block(views.length + 1)).toBeNull();
    expect((await reader.transactions({ block: views[0].hash }).page()).total).toBe(views[0].transaction_count);
  });
});

test("the blocks of a kind are found in every pattern, without reading those between", () => {
  for (let pattern = 0; pattern < 512; pattern++) {
    const heights = [9, 8, 7, 6, 5, 4, 3, 2, 1].filter((height) => pattern & (1 << (height - 1)));
    expect([...risesOf((upTo) => heights.filter((height) => height <= upTo).length, 9)]).toEqual(heights);
  }
  let reads = 0;
  const count = (upTo) => ++reads && Number(upTo >= 3) + Number(upTo >= 500_000);
  expect([...risesOf(count, 1_000_000)]).toEqual([500_000, 3]);
  expect(reads).toBeLessThan(100);
});

test("a transaction shows its outcome, its block, its instructions and its events", async () => {
  const { bob, dave } = sample;
  const { body } = await api.request(`/v1/transactions/${sample.paid}`);
  const block = (await api.request(`/v1/blocks/${body.block_height}`)).body;
  const source = `tea##${bob}`;
  expect(body).toMatchObject({
    status: "approved",
    block_hash: block.hash,
    time_ms: block.time_ms,
    index: 0,
    authority: bob,
    reason: null,
    reason_text: null,
    instructions: { Instructions: [{ Transfer: { Asset: { source, object: "0.25", destination: dave } } }] },
    metadata: { invoice: 7 },
  });
  expect(body.events).toContainEqual({
    Data: { Domain: { Account: { Asset: { Removed: { asset: source, amount: "0.25" } } } } },
  });
  expect((await api.request(`/v1/transactions/${sample.refused}`)).body).toMatchObject({
    status: "rejected",
    reason: { Validation: { InstructionFailed: { Math: "NotEnoughQuantity" } } },
    reason_text: "Not enough quantity to transfer/burn",
    events: [],
  });
  expect(await reader.transaction(sample.paid)).toMatchObject(await client.report(sample.paid));
});

test("a peer shows its health, and an account its permissions", async () => {
  const { publicKey } = sample.network.peers[0];
  const self = { id: publicKey, self: true, connected: true, healthy: true, link_losses: 0, backlog_bytes: 0 };
  expect(await walk("peers")).toEqual([{ ...self, address: expect.stringMatching(/^127\.0\.0\.1:\d+$/) }]);
  expect((await api.request(`/v1/peers/${publicKey.toLowerCase()}`)).body).toMatchObject(self);
  expect(await reader.readiness()).toEqual({ ready: true, reason: null, missing: [] });
  expect((await reader.status()).txs_rejected).toBe(2n);

  expect(await walk(`accounts/${sample.bob}/permissions`)).toHaveLength(2);
  expect(await reader.permissions(sample.bob).all()).toEqual(await client.find.permissionsOf(sample.bob).all());
});

describe("ids in a URL", () => {
  test.each(ODD_NAMES)("the name %j is found, and its metadata is exact", async (name) => {
    expect((await reader.domain(name)).metadata.get("large").value).toBe(NOTE.large);
  });

  test.each([
    ["domains/a/b", "a/b"],
    ["domains/x/history", "x/history"],
    ["domains/garden/", "garden"],
    ["nfts/badge$garden", "badge$garden"],
    ["nfts/x/history$a/b", "x/history$a/b"],
    ["asset-definitions/tea%23garden", "tea#garden"],
  ])("/v1/%s needs no more escapes", async (path, id) => {
    expect((await api.request(`/v1/${path}`)).body.id).toBe(id);
  });

  test("any spelling of an id finds it", async () => {
    const { body } = await api.request(`/v1/assets/tea%23garden%23${sample.bob.toLowerCase()}`);
    expect(body).toEqual({ id: `tea##${sample.bob}`, value: "4.00" });
  });
});

describe("bad input is a 400 that names the parameter", () => {
  const secret = KeyPair.fromSeed("secret").exposePrivateKey();

  test.each([
    ["domains?limit=0", "limit", "from 1 to 1000"],
    ["domains?limit=1001", "limit", "from 1 to 1000"],
    ["domains?limit=1e2", "limit", '"1e2"'],
    ["domains?limit", "limit", 'found ""'],
    ["domains?limit=1&limit=2", "limit", "more than once"],
    ["domains?cursor=AAAAAAAAAA", "cursor", "`next`"],
    ["domains?cursor=~gone", "cursor", "forgotten"],
    ["domains?ownr=x", "ownr", "Did you mean owner?"],
    ["domains?__proto__=x", "__proto__", "takes owner, limit, cursor"],
    ["domains?owner=alice", "owner", "public_key@domain"],
    [`domains?owner=${secret}@garden`, "owner", "private key"],
    ["nfts?domain=%ff", "domain", "not UTF-8"],
    ["domains/a%20b", "id", "White space"],
    ["domains/100%", "id", "%25"],
    ["domains/garden?limit=1", "limit", "no other parameters"],
    ["asset-definitions/tea", "id", "write # as %23"],
    ["nfts/badge", "id", "single quotes"],
    ["blocks/0", "block", "height from 1"],
    ["blocks?empty=maybe", "empty", "true or false"],
    ["transactions?status=queued", "status", "approved, rejected"],
    ["peers/ed0120", "id", "64 hex digits"],
  ])("%s", async (path, parameter, words) => {
    const { status, body, text } = await api.request(`/v1/${path}`);
    expect([status, body.parameter]).toEqual([400, parameter]);
    expect(body.detail).toContain(`\`${parameter}\``);
    expect(body.detail).toContain(words);
    expect(text).not.toContain(secret);
  });

  test("a URL that is too long is a problem too", async () => {
    expect((await api.request(`/v1/domains/${"a".repeat(17_000)}`)).body).toMatchObject({ status: 414 });
  });

  test("a cursor serves its own list and filters only", async () => {
    const { next } = (await api.request("/v1/nfts?limit=1&domain=garden")).body;
    expect((await api.request(`/v1/nfts?cursor=${next}&domain=garden&limit=9`)).body.items).toHaveLength(1);
    for (const path of ["nfts?", "nfts?domain=sea&", "asset-definitions?domain=garden&"]) {
      expect((await api.request(`/v1/${path}cursor=${next}`)).body.parameter).toBe("cursor");
    }
  });

  test("the reader refuses it too, and tells a missing thing from a missing route", async () => {
    expect(() => reader.nfts({ owner: "alice" })).toThrow(expect.objectContaining({ code: "INVALID_ARGUMENT" }));
    expect(() => reader.nfts({ limit: 5 })).toThrow("takes no limit");
    await expect(reader.nfts({ ownr: sample.bob }).all()).rejects.toThrow("Did you mean owner?");
    await expect(reader.nfts().page({ limit: 5000 })).rejects.toMatchObject({ code: "INVALID_ARGUMENT" });
    await expect(reader.nfts({ signal: AbortSignal.abort() }).page()).rejects.toMatchObject({ code: "ABORTED" });
    expect(await reader.nft("badge$nowhere")).toBeNull();
    const nobody = `${KeyPair.fromSeed("nobody").publicKey}@garden`;
    await expect(reader.permissions(nobody).all()).rejects.toMatchObject({ code: "NOT_FOUND" });
    for (const url of [`${sample.url}/elsewhere`, `${sample.url}/v1`]) {
      await expect(createReader({ url }).domain("garden")).rejects.toMatchObject({ code: "UNEXPECTED_REPLY" });
    }
  });
});

describe("a transaction in JSON", () => {
  const asJson = async (work) => stringifyJson(SignedTransaction.toJSON(await client.sign(work)));

  test("is submitted alone, and only once", async () => {
    const json = await asJson(register.domain("by_json", { metadata: NOTE }));
    const { status, body } = await post("/v1/transactions", json);
    const { hash } = SignedTransaction.fromJSON(parseJson(json));
    expect([status, body]).toEqual([200, { hash: hash.toUpperCase(), accepted: true, reason: null }]);
    await client.wait(hash);
    expect((await post("/v1/transactions", json)).body).toMatchObject({
      status: 400,
      detail: expect.stringContaining("already applied"),
    });
  });

  test("is submitted in a list, each on its own merits", async () => {
    const [good, forged] = [await asJson(log("a")), (await asJson(log("b"))).replace('"b"', '"c"')];
    expect((await post("/v1/transactions", `[${good}, ${forged}]`)).body).toMatchObject([
      { accepted: true },
      { accepted: false, reason: expect.stringContaining("signature is invalid") },
    ]);
    expect((await post("/v1/transactions", forged)).body.detail).toContain("signature is invalid");
  });

  test.each([
    ["a byte-order mark and CRLF", (json) => `\uFEFF\r\n${json}\r\n`],
    ["UTF-16", (json) => Buffer.from(`\uFEFF${json}`, "utf16le")],
  ])("may be saved with %s", async (name, save) => {
    expect((await post("/v1/transactions", save(await asJson(log(name))))).body.accepted).toBe(true);
  });

  test.each([
    [(json) => json.slice(0, -1), 400, "line 1"],
    [
      (json) => json.replace('"1.5"', "1.5"),
      400,
      "at content.payload.instructions.Instructions[0].Transfer.Asset.object",
    ],
    [
      (json) => `[${json}, ${json.replace('"chain"', '"chian"')}]`,
      400,
      "Missing field `chain` (at [1].content.payload)",
    ],
    [(json) => json + " ".repeat(2 ** 21), 413, "as SCALE"],
  ])("is refused with the place of its fault (%#)", async (spoil, status, words) => {
    const json = await asJson(transfer.asset("tea#garden", { amount: "1.5", from: sample.alice, to: sample.bob }));
    expect((await post("/v1/transactions", spoil(json))).body).toMatchObject({
      status,
      detail: expect.stringContaining(words),
    });
  });
});

describe("large things", () => {
  test("a page ends once it is large, and a transaction too large to show keeps its outcome", async () => {
    const metadata = { text: "x".repeat(600_000) };
    const { hash } = await client.submit(
      ["a", "b", "c"].map((name) => register.nft(`${name}$sea`, { content: metadata })),
    );
    const { body } = await api.request("/v1/nfts?domain=sea");
    expect([body.items.map(({ id }) => id), body.total]).toEqual([["a$sea", "b$sea"], 5]);
    expect(await reader.nfts({ domain: "sea" }).all()).toHaveLength(5);

    const hidden = { instructions: null, metadata: null, events: null };
    const shown = { hash, status: "approved", authority: sample.alice, ...hidden };
    expect((await reader.transactions().page()).items).toMatchObject([shown]);
  });

  test("ids that are too long for a URL, and ones that are gone, are paged past", async () => {
    const names = ["a", "b", "c"].map((end) => `${"long".repeat(10_000)}${end}`);
    await client.submit(names.map((name) => register.nft(`${name}$by_json`)));
    const list = reader.nfts({ domain: "by_json" });
    const { next } = await list.page({ limit: 1 });
    await client.submit(unregister.nft(`${names[0]}$by_json`));
    const { items, total } = await list.page({ cursor: next });
    expect([items.map(({ id }) => id.at(-9)), total]).toEqual([["b", "c"], 2]);
  });
});

test("the other routes answer as the document says, so that every operation has", async () => {
  const { alice, bob, paid } = sample;
  const histories = [`accounts/${bob}`, "asset-definitions/tulip%23garden", "nfts/crown$garden"];
  const run = (await reader.accountHistory(alice).all()).find(({ trigger }) => trigger === "water");
  const others = [
    `blocks/${run.block_height}/runs/${run.index}/proof`,
    "blocks/3/diff",
    `transactions/${paid}/proof`,
    "blocks/3/diff/0/proof",
    "peer-changes",
    "genesis",
    "node",
    "modules",
    "module-stores/names/history",
    "domains/garden/laws",
  ];
  for (const path of [...histories.map((subject) => `${subject}/history`), ...others]) await api.request(`/v1/${path}`);
  const instructions = [{ ExecuteTrigger: { trigger: "water", args: null } }];
  await post("/v1/dry-run", JSON.stringify({ authority: alice, instructions }));
  const asked = { resolve: { names: [] }, reverse: { accounts: [bob] }, get: { name: "a@b" }, list: { domain: "sea" } };
  for (const [name, params] of Object.entries(asked)) await post(`/v1/modules/names/${name}`, JSON.stringify(params));

  const operations = Object.values(api.spec.paths).flatMap((path) => Object.values(path));
  const unanswered = operations.map(({ operationId }) => operationId).filter((name) => !api.answered.has(name));
  // Its reply is not JSON.
  expect(unanswered).toEqual(["streamEvents"]);
});

test("the reader reads histories and diffs", async () => {
  const { block_height } = await reader.transaction(sample.paid);
  expect((await reader.accountHistory(sample.dave).all()).map(({ transaction }) => transaction)).toContain(sample.paid);
  expect((await reader.assetDefinitionHistory("tulip#garden").all()).map(({ trigger }) => trigger)).toContain("water");
  expect((await reader.nftHistory("crown$garden").page()).total).toBe(2);
  const id = `tea##${sample.bob}`;
  const changes = await reader.diff(block_height).all();
  expect(changes).toContainEqual({ index: expect.any(Number), kind: "asset", id, value: { id, value: "10.00" } });
  expect((await reader.diff(block_height, { internal: true }).page()).total).toBeGreaterThan(changes.length);
});

test("a key's accounts are found among hundreds of domains, and a page of long ids leads on", async () => {
  const [{ publicKey }, other] = [KeyPair.fromSeed("traveller"), KeyPair.fromSeed("local")];
  const short = Array.from({ length: 300 }, (_, i) => `isle${1000 + i}`);
  const long = Array.from({ length: 20 }, (_, i) => `long${10 + i}`.padEnd(60_000, "x"));
  const visited = [...short.filter((_, i) => i % 64 === 63 || i % 64 === 0), ...long];
  const keyOf = (domain) => (visited.includes(domain) ? publicKey : other.publicKey);
  await client.submit(
    [...short, ...long].flatMap((it) => [register.domain(it), register.account(`${keyOf(it)}@${it}`)]),
  );
  expect((await walk("accounts", { signatory: publicKey })).map(({ id }) => domainOf(id))).toEqual(visited);
  const list = reader.accounts({ signatory: publicKey });
  const first = await list.page({ limit: 1000 });
  const second = await list.page({ limit: 1000, cursor: first.next });
  expect([first.items.length, second.items.length, second.next]).toEqual([visited.length - 2, 2, null]);
});

test.each([
  ["/v1/transactions", "signed.json", "Invalid JSON at line 1, column 1"],
  ["/v1/dry-run", "authority=me&instructions=", "Invalid JSON at line 1, column 1"],
  ["/v1/transactions", '{"chain": "unsigned"}', "version"],
  ["/v1/transactions", '[{"chain": "unsigned"}]', "(at [0]"],
])("%s says what is wrong with the body %s", async (path, sent, cause) => {
  const { status, body } = await post(path, sent);
  expect([status, body.detail]).toEqual([400, expect.stringContaining(cause)]);
});

test("a route that does not exist is not taken for proof that its subject does not", async () => {
  const { body } = await api.request(`/v1/accounts/${sample.bob}/assets`);
  expect(body).toMatchObject({ status: 404, detail: expect.stringContaining("no route at this path") });
});
