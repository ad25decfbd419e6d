import { once } from "node:events";
import { register, unregister } from "hifumi/client";
import { KeyPair, parseJson, ReadProof, readProofMessage, SignedTransaction } from "hifumi/data-model";
import { startNetwork } from "hifumi/testing";
import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import { WebSocket } from "ws";
import { start } from "../torii/harness.js";

const network = await startNetwork({ config: { torii: { read_access: "accounts" } } });
afterAll(network.stop);
const { client, chain } = network;
const { url } = network.peers[0];

function proofOf(authority, keyPair) {
  const payload = { chain, authority, expires_at_ms: BigInt(Date.now() + 540_000) };
  const bytes = ReadProof.encode({ signature: keyPair.sign(readProofMessage(payload)), payload });
  return { "hifumi-read-proof": Buffer.from(bytes).toString("base64url") };
}
const proof = proofOf(client.account, network.keyPair);

const request = (method, params, id = 1) => ({ jsonrpc: "2.0", id, method, params });
const post = (body, headers = proof) =>
  fetch(`${url}/rpc`, { method: "POST", headers, body: typeof body === "string" ? body : JSON.stringify(body) });
const send = async (body) => (await post(body)).json();
const call = (method, params) => send(request(method, params));
const get = async (path) => (await fetch(`${url}/v1/${path}`, { headers: proof })).json();
const signed = async (work) => SignedTransaction.toJSON(await client.sign(work));

async function connect(address = url, headers = proof) {
  const socket = new WebSocket(`${address.replace("http", "ws")}/rpc-ws`, { headers });
  onTestFinished(() => socket.terminate());
  const messages = [];
  socket.on("message", (data, binary) => messages.push(binary ? "binary" : JSON.parse(data)));
  const closed = new Promise((resolve) => socket.once("close", resolve));
  await once(socket, "open");
  let lastId = 0;
  const until = async (wanted) => {
    while (!messages.some(wanted)) await once(socket, "message");
    return messages.find(wanted);
  };
  const ask = (method, params) => {
    const id = ++lastId;
    socket.send(JSON.stringify(request(method, params, id)));
    return until((message) => message.id === id);
  };
  return { socket, messages, closed, until, ask };
}

describe("methods", () => {
  test.each([
    ["chain_getBlock", { block: 1 }, "blocks/1"],
    ["chain_getBlock", [1], "blocks/1"],
    ["chain_getAssetDefinition", [{ id: "rose#wonderland" }], "asset-definitions/rose%23wonderland"],
    ["chain_listTransactions", { block: 1, limit: 2, cursor: null }, "transactions?block=1&limit=2"],
    ["chain_listDomains", undefined, "domains"],
    ["chain_listDomains", [], "domains"],
    ["system_getMetadata", null, "modules"],
  ])("%s with %j gives what its route gives", async (method, params, path) => {
    expect(await call(method, params)).toEqual({ jsonrpc: "2.0", id: 1, result: await get(path) });
  });

  test("a transaction is tried, submitted and found", async () => {
    const transaction = await signed(register.domain("by_rpc"));
    expect((await call("chain_dryRun", transaction)).result).toMatchObject({ status: "approved" });
    const { hash } = (await call("chain_submitTransactions", transaction)).result;
    await client.wait(hash);
    const { result } = await call("chain_getTransaction", [hash]);
    expect(result).toMatchObject({ hash, status: "approved" });
    const info = (await call("system_getNodeInfo")).result;
    expect(info).toMatchObject({ chain, public_key: network.peers[0].publicKey, ready: true, modules: [] });
    expect(info.block_height).toBeGreaterThanOrEqual(result.block_height);
  });

  test("a list of one transaction is answered with a list", async () => {
    const { result } = await call("chain_submitTransactions", [await signed(register.domain("listed"))]);
    expect(result).toMatchObject([{ accepted: true }]);
  });
});

describe("the protocol", () => {
  test.each([
    ['{"jsonrpc": "2.0", "method": "foobar, "params": "bar", "baz]', -32700, null, "line 1"],
    ["", -32700, null, "line 1"],
    ["[]", -32600, null, "empty"],
    ["7", -32600, null, "an object"],
    [{ jsonrpc: "2.0", method: 1, params: "bar" }, -32600, null, "`method`"],
    [{ id: "a", method: "chain_listBlocks" }, -32600, "a", "`jsonrpc`"],
    [request("chain_listBlocks", {}, {}), -32600, null, "`id`"],
    [request("chain_listBlocks", "bar"), -32600, 1, "`params`"],
    [request("foobar"), -32601, 1, '"foobar"'],
    [request("chain_getblock"), -32601, 1, "Did you mean chain_getBlock?"],
    [request("nobody_getCounter"), -32601, 1, '"nobody"'],
    [request("chain_subscribe"), -32601, 1, "/rpc-ws"],
    [request("chain_getBlock"), -32602, 1, "`block` is not valid: It is missing"],
    [request("chain_getBlock", [1, 2]), -32602, 1, "takes block"],
    [request("chain_listBlocks", { limt: 1 }), -32602, 1, "Did you mean limit?"],
    [request("chain_listBlocks", { limit: 1.5 }), -32602, 1, "`limit`"],
    [
      request("chain_dryRun", { authority: client.account, instructions: [{ Log: {} }] }),
      -32602,
      1,
      "instructions[0].Log",
    ],
    [request("chain_getDomain", ["nowhere"]), -32001, 1, "no domain"],
    [request("chain_getDomain", ["a".repeat(20_000)]), -32005, 1, "16384 bytes"],
    [Array(101).fill(request("foobar")), -32005, null, "100 calls"],
  ])("refuses with the standard's codes (%#)", async (body, code, id, words) => {
    expect(await send(body)).toMatchObject({
      jsonrpc: "2.0",
      id,
      error: { code, message: expect.stringContaining(words) },
    });
  });

  test("a batch answers each call, and no notification", async () => {
    const note = { jsonrpc: "2.0", method: "chain_getBlock" };
    expect(await send([request("chain_getBlock", [1], "a"), note, 1, request("foobar", [], null)])).toMatchObject([
      { id: "a", result: { height: 1 } },
      { id: null, error: { code: -32600 } },
      { id: null, error: { code: -32601 } },
    ]);
    for (const body of [note, [note, note]]) expect((await post(body)).status).toBe(204);
  });

  test("an id comes back exactly", async () => {
    const text = await (await post('{"jsonrpc":"2.0","id":18446744073709551615,"method":"foobar"}')).text();
    expect(parseJson(text).id).toBe(18446744073709551615n);
  });

  test("a batch stops running once its results are large", async () => {
    const { post: postTo } = await start({ limits: { rpcBatchBytes: 100 } });
    const replies = await (
      await postTo("/rpc", JSON.stringify([1, 2, 3].map((id) => request("chain_listBlocks", {}, id))))
    ).json();
    expect(replies.map(({ error }) => error?.code)).toEqual([undefined, undefined, -32005]);
  });
});

describe("a peer that only accounts may read", () => {
  test("asks for a proof, unless a call has run", async () => {
    const refused = await post(request("system_getNodeInfo"), {});
    expect([refused.status, refused.headers.get("www-authenticate")]).toEqual([401, "Hifumi-Read-Proof"]);
    expect((await refused.json()).error.code).toBe(-32003);

    const submit = request("chain_submitTransactions", await signed(register.domain("unproved")));
    const mixed = await post([submit, request("hello_getCounter"), request("chain_listDomains")], {});
    expect([mixed.status, await mixed.json()]).toMatchObject([
      200,
      [{ result: { accepted: true } }, { error: { code: -32003 } }, { error: { code: -32003 } }],
    ]);
  });

  test("opens no WebSocket without one, or for another site's page", async () => {
    await expect(connect(url, {})).rejects.toThrow("401");
    await expect(connect(url, { ...proof, origin: "https://elsewhere.example" })).rejects.toThrow("403");
  });

  test("serves a WebSocket for as long as its account exists", async () => {
    const keyPair = KeyPair.fromSeed("guest");
    const guest = `${keyPair.publicKey}@wonderland`;
    await client.submit(register.account(guest));
    const { ask, until } = await connect(url, proofOf(guest, keyPair));
    expect((await ask("chain_subscribe", { type: "Nft" })).result).toBe(1);
    await client.submit(unregister.account(guest));
    expect((await until(({ method }) => method === "chain_end")).params).toMatchObject({ result: { status: 403 } });
    expect((await ask("chain_getBlock", [1])).error.code).toBe(-32003);
  });
});

describe("subscriptions", () => {
  test("give their number first, then the events that pass, until they are ended", async () => {
    const { ask, until, messages } = await connect();
    const { result: number } = await ask("chain_subscribe", { type: ["Domain.Created"], domain: ["one", "two"] });
    const { result: witness } = await ask("chain_subscribe", { domain: "two", type: "Domain" });
    await client.submit([register.domain("other"), register.domain("one", { metadata: { note: "a\n\ndata: b" } })]);
    const event = await until(({ method }) => method === "chain_event");
    expect(event.params).toMatchObject({
      subscription: number,
      result: {
        type: "Domain.Created",
        event: { Data: { Domain: { Created: { metadata: { note: "a\n\ndata: b" } } } } },
      },
    });
    expect([
      (await ask("chain_unsubscribe", [number])).result,
      (await ask("chain_unsubscribe", [number])).result,
    ]).toEqual([true, false]);
    await client.submit(register.domain("two"));
    await until(({ params }) => params?.subscription === witness);
    expect(messages.map(({ id, params }) => id ?? `event ${params.subscription}`)).toEqual([
      1,
      2,
      "event 1",
      3,
      4,
      "event 2",
    ]);
  });

  test("replay a range as /v1/events does, and say when it is over", async () => {
    const { ask, until, messages } = await connect();
    await ask("chain_subscribe", { from_height: 1, to_height: 1, heartbeat_ms: 30_000 });
    expect((await until(({ method }) => method === "chain_end")).params).toEqual({ subscription: 1, result: null });
    const text = await (await fetch(`${url}/v1/events?from_height=1&to_height=1`, { headers: proof })).text();
    const wanted = [...text.matchAll(/\n\nid: .*\ndata: (.*)/g)].map(([, data]) => JSON.parse(data));
    expect(wanted.length).toBeGreaterThan(10);
    expect(messages.slice(1, -1).map(({ method, params }) => [method, params.result])).toEqual([
      ["chain_heartbeat", expect.objectContaining({ id: "0", chain })],
      ...wanted.map((event) => ["chain_event", event]),
    ]);
  });

  test("a subscriber that stops reading for a while misses nothing", async () => {
    const { socket, ask, until, messages } = await connect();
    await ask("chain_subscribe", { type: "Nft.Created" });
    socket.pause();
    const ids = Array.from({ length: 24 }, (_, i) => `n${i}$wonderland`);
    await client.submit(ids.map((id) => register.nft(id, { content: { text: "x".repeat(400_000) } })));
    socket.resume();
    const idOf = ({ params }) => params?.result.event.Data.Domain.Nft.Created.id;
    await until((message) => idOf(message) === ids.at(-1));
    expect(messages.slice(1).map(idOf)).toEqual(ids);
  });

  test("are bounded on each connection, as its messages are", async () => {
    const { socket, until, closed } = await connect();
    socket.send(
      JSON.stringify(Array.from({ length: 33 }, (_, id) => request("chain_subscribe", { type: "Peer" }, id))),
    );
    expect((await until(Array.isArray)).slice(-2)).toMatchObject([{ result: 32 }, { error: { code: -32005 } }]);
    socket.send("x".repeat(2 ** 21 + 1));
    expect(await closed).toBe(1009);
  });
});

test("WebSockets are bounded, and are told when the peer stops", async () => {
  const torii = await start({ limits: { rpcSockets: 1 } });
  const address = `http://127.0.0.1:${torii.port}`;
  const { closed, ask } = await connect(address, {});
  await expect(connect(address, {})).rejects.toThrow("503");
  expect((await ask("chain_listBlocks")).result.total).toBe(0);
  await torii.close();
  expect([await closed, torii.backend.ledger.openSnapshots, torii.errors]).toEqual([1001, 0, []]);
});
