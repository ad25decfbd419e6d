// `follow` against scripted peers that fail in every way.
import { once } from "node:events";
import { createServer } from "node:http";
import { createClient, KeyPair } from "hifumi/client";
import { EventBox, stringifyJson } from "hifumi/data-model";
import { describe, expect, onTestFinished, test } from "vitest";
import { createClient as createWebClient } from "../../client/index.js";

const GENESIS = "AB".repeat(32);
const signer = KeyPair.fromSeed("alice");

const heartbeat = (id, facts = {}) =>
  `event: heartbeat\nid: ${id}\ndata: ${JSON.stringify({ chain: "test", genesis_hash: GENESIS, ready: true, ...facts })}\n\n`;

function event(id, domain = "é") {
  const json = EventBox.toJSON(EventBox.Data({ kind: "Domain", value: { kind: "Deleted", value: domain } }));
  return `id: ${id}\ndata: ${stringifyJson({ id, block_height: 1, time_ms: 1, event: json })}\n\n`;
}

/** Each request gets the next step, and the last is repeated. `asked` has the `after` of each. */
async function peer(...steps) {
  const asked = [];
  const state = { open: 0 };
  const server = createServer((request, response) => {
    const after = new URL(request.url, "http://peer").searchParams.get("after");
    state.open++;
    response.on("close", () => state.open--);
    steps[Math.min(asked.push(after), steps.length) - 1](response, after ?? "1");
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}/`, asked, state };
}

const sends = (text) => (response, after) => response.write(heartbeat(after) + text);
const breaksAfter = (text) => (response, after) => response.end(heartbeat(after) + text);
const refuses = (status) => (response) => response.writeHead(status).end('{"detail":"No"}');
const drops = (response) => response.destroy();
const hangs = () => undefined;

async function take(following, count) {
  const ids = [];
  for await (const { id } of following) if (ids.push(id) === count) break;
  return ids;
}

describe.each([
  ["node", createClient],
  ["web", createWebClient],
])("on %s", (_, create) => {
  const follow = ([first, ...others], options = {}) =>
    create({ url: first.url, fallbackUrls: others.map(({ url }) => url), chain: "test", domain: "d", signer }).follow(
      {},
      options,
    );

  test("it goes on after the last whole message, through every failure that may pass", async () => {
    const ending = 'event: end\ndata: {"status":503}\n\n';
    const only = await peer(
      breaksAfter(event("2-0-0") + event("2-0-1").slice(0, -1)),
      refuses(503),
      drops,
      breaksAfter(event("2-0-1") + heartbeat("7")),
      sends(ending),
      sends(`event: novelty\ndata: 1\n\n${event("8-0-0")}`),
    );
    const states = [];
    const following = await follow([only], { onState: ({ state }) => states.push(state[0]) });
    expect(await take(following, 3)).toEqual(["2-0-0", "2-0-1", "8-0-0"]);
    expect(only.asked).toEqual([null, "2-0-0", "2-0-0", "2-0-0", "7", "7"]);
    expect(states.join("")).toBe("crrrcrcrc");
    await expect.poll(() => only.state.open).toBe(0);
  });

  test("a character may be split between packets", async () => {
    const bytes = Buffer.from(event("2-0-0"));
    const cut = bytes.indexOf("é") + 1;
    let rest = () => true;
    const only = await peer((response) => {
      response.write(Buffer.concat([Buffer.from(heartbeat("1")), bytes.subarray(0, cut)]));
      rest = () => response.write(bytes.subarray(cut));
    });
    const following = await follow([only]);
    onTestFinished(following.close);
    rest();
    expect((await following[Symbol.asyncIterator]().next()).value.event.id).toBe("é");
  });

  test("it leaves a peer that falls silent, one that never answers, and one that is cut off", async () => {
    const stuck = (response, after) => response.write(heartbeat(after, { ready: false }).repeat(4));
    const peers = await Promise.all([sends(event("2")), hangs, stuck, sends(event("3"))].map((step) => peer(step)));
    const failures = [];
    const onState = ({ url, error }) => error && failures.push([url, error.code]);
    expect(await take(await follow(peers, { from: 2, timeoutMs: 2000, onState }), 2)).toEqual(["2", "3"]);
    const codes = ["TIMEOUT", "TIMEOUT", "PEER_UNREACHABLE"];
    expect(failures).toEqual(codes.map((code, index) => [peers[index].url, code]));
    expect(peers.map(({ asked }) => asked)).toEqual([["1"], ["2"], ["2"], ["2"]]);
  });

  test("it takes nothing from a peer of another chain, or with another genesis", async () => {
    const foreign = (facts) => peer((response) => response.write(heartbeat("9", facts) + event("10")));
    const [otherChain, otherGenesis] = [
      await foreign({ chain: "other" }),
      await foreign({ genesis_hash: "CD".repeat(32) }),
    ];
    await expect(follow([otherChain])).rejects.toMatchObject({ code: "WRONG_CHAIN" });
    await expect(follow([otherGenesis], { genesisHash: GENESIS })).rejects.toMatchObject({ code: "WRONG_CHAIN" });
    const ours = await peer(breaksAfter(event("2")), sends(event("3")));
    expect(await take(await follow([ours, otherChain, otherGenesis]), 2)).toEqual(["2", "3"]);
    await expect.poll(() => otherChain.state.open + otherGenesis.state.open).toBe(0);
  });

  test.each([
    ["UNAUTHORIZED", refuses(403)],
    ["UNAUTHORIZED", sends('event: end\ndata: {"status":403}\n\n')],
    ["UNEXPECTED_REPLY", refuses(404)],
    ["UNEXPECTED_REPLY", (response) => response.end("<html>\n<body>Welcome</body>\n")],
    ["UNEXPECTED_REPLY", sends("id: 3\ndata: {}\n\n")],
    ["INVALID_ARGUMENT", refuses(400)],
  ])("it ends with %s once every peer has refused for good", async (code, step) => {
    const peers = [await peer(breaksAfter(event("2")), step), await peer(step)];
    await expect(take(await follow(peers), 2)).rejects.toMatchObject({ code });
    expect(peers.map(({ asked }) => asked.length)).toEqual([2, 1]);
  });

  test("at the start it tries each peer once", async () => {
    const [down, busy, up] = [await peer(drops), await peer(refuses(503)), await peer(sends(event("2")))];
    await expect(follow([busy, down])).rejects.toMatchObject({ code: "PEER_UNREACHABLE" });
    expect(await take(await follow([down, busy, up]), 1)).toEqual(["2"]);
  });

  test("a signal ends it, while it connects, reads or waits to try again", async () => {
    const silent = await peer(hangs);
    const early = new AbortController();
    const connecting = follow([silent], { signal: early.signal });
    await expect.poll(() => silent.asked).toHaveLength(1);
    early.abort();
    await expect(connecting).rejects.toMatchObject({ code: "ABORTED" });
    for (const steps of [[sends(event("2"))], [breaksAfter(event("2")), refuses(503)]]) {
      const only = await peer(...steps);
      const stop = new AbortController();
      const following = await follow([only], { signal: stop.signal });
      const taken = take(following, 2);
      await expect.poll(() => [following.position, only.asked.length >= steps.length]).toEqual(["2", true]);
      stop.abort();
      expect(await taken).toEqual(["2"]);
      await expect.poll(() => only.state.open + silent.state.open).toBe(0);
    }
  });
});
