import { runInNewContext } from "node:vm";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import * as onNode from "hifumi/client";
import { TransactionStatus } from "hifumi/data-model";
import { WebSocket } from "undici";
import { expect, test } from "vitest";
import * as inBrowser from "../../client/index.js";
import { appliedEvent, bob, mockPeer, statusEvent } from "./mock-peer.js";
import { ROOT } from "./run.js";

const PAGE = `
import { createClient, KeyPair, transfer } from "hifumi/client";
globalThis.pay = (url, to) => {
  const client = createClient({ url, chain: "test", domain: "wonderland", signer: KeyPair.fromSeed("alice") });
  return client.submit(transfer.asset("rose#wonderland", { amount: "1.5", from: client.account, to }));
};`;

// All that the bundle gets beyond the language itself: no `process`, `Buffer` or `require`.
const web = { fetch, WebSocket, crypto, URL, TextEncoder, TextDecoder, AbortController, AbortSignal };
const timers = { setTimeout, clearTimeout, queueMicrotask };

test("the browser bundle signs and submits with web globals alone", async () => {
  const stdin = { contents: PAGE, resolveDir: ROOT };
  const bundle = await build({ stdin, bundle: true, minify: true, platform: "browser", write: false, metafile: true });
  const code = bundle.outputFiles[0]?.text as string;
  const inputs = Object.keys(bundle.metafile.inputs).join("\n");
  expect(inputs).toContain("primitives-portable");
  expect(inputs).not.toMatch(/sodium|undici|node_modules\/(ws|toml)\//);
  const bundled = Object.entries(Object.values(bundle.metafile.outputs)[0].inputs).filter(([, it]) => it.bytesInOutput);
  expect(bundled.map(([path]) => path).join("\n")).not.toMatch(/argon2|key-file|locked-key/);
  console.log(`Signing and submitting a transfer: ${gzipSync(code).length} bytes gzipped`);

  // The stand-in decodes what it is sent, and so checks the signature with libsodium.
  const peer = await mockPeer({
    transaction: ({ hash }, reply) =>
      reply.end(() => peer.emit(statusEvent(hash, TransactionStatus.Approved, 2n), appliedEvent(2n))),
  });
  const page = { ...web, ...timers, pay: async (_url: string, _to: string) => ({}) };
  runInNewContext(code, page);
  expect(await page.pay(peer.url, bob)).toEqual({ hash: peer.transactions[0]?.hash, block_height: 2n });
});

test("both entry points have the same names, but for those that read files", () => {
  expect(Object.keys(onNode).sort()).toEqual(
    [...Object.keys(inBrowser), "loadClient", "readClientConfig", "readKeyFile"].sort(),
  );
});
