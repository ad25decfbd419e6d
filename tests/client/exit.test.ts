import { expect, test } from "vitest";
import { mockPeer } from "./mock-peer.js";
import { runNode } from "./run.js";

// The deadline is beyond the test's own, so that a timer left behind would show as a hang.
// So would a timeout signal that only the subscription holds, if the garbage collector took it.
const SCRIPT = `
import { createClient, KeyPair, log, on } from "hifumi/client";
const [url, silent] = process.argv.slice(1);
const options = { chain: "test", domain: "wonderland", signer: KeyPair.random(), timeoutMs: 600_000 };
const client = createClient({ ...options, url });
const { signal } = new AbortController();
const receipts = await Promise.all(Array.from({ length: 20 }, () => client.submit(log("x"), { signal })));
const collecting = setInterval(gc, 10);
for await (const event of await client.events(on.change(), { signal: AbortSignal.timeout(1000) })) console.log(event);
clearInterval(collecting);
const error = await createClient({ ...options, url: silent }).send(log("x"), { timeoutMs: 50 }).catch((error) => error);
console.log(receipts.length, error.code);
`;

test("a script exits by itself and without a warning, also when the peer has gone deaf", async () => {
  const peer = await mockPeer({
    subscribed: (socket) => socket.once("ping", () => socket.pause()),
    report: () => ({ status: "approved", block_height: 2n }),
  });
  const silent = await mockPeer({ http: () => undefined });
  const result = await runNode("--expose-gc", "--input-type=module", "--eval", SCRIPT, peer.url, silent.url);
  expect(result).toEqual({ code: 0, stdout: "20 TIMEOUT\n", stderr: "" });
});
