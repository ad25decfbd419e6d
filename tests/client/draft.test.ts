import { draftTransaction, KeyPair, log, SignedTransaction, signDraft, TransactionPayload } from "hifumi/client";
import { expect, test } from "vitest";
import { alice, mockPeer, signer } from "./mock-peer.js";

const draft = (options = {}) => draftTransaction(log("hello"), { chain: "test", authority: alice, ...options });

test("a draft travels as bytes, and is signed as it is by a signer that takes its time", async () => {
  const made = draft({ validFrom: new Date(5000), metadata: { invoice: 7 } });
  expect(made).toMatchObject({ creation_time_ms: 5000n, time_to_live_ms: 86_400_000n });
  const wallet = { publicKey: signer.publicKey, sign: async (message) => signer.sign(message) };
  const { bytes } = await signDraft(TransactionPayload.decode(TransactionPayload.encode(made)), wallet);
  expect(SignedTransaction.decode(bytes).payload).toEqual(made);
});

test("two drafts of the same work are two transactions", () => {
  expect(draft({ validFrom: 1 })).not.toEqual(draft({ validFrom: 1 }));
});

test("another key is refused, whether or not the signer admits to it", async () => {
  const other = KeyPair.random();
  await expect(signDraft(draft(), other)).rejects.toMatchObject({ code: "INVALID_ARGUMENT" });
  const liar = { publicKey: signer.publicKey, sign: (message) => other.sign(message) };
  await expect(signDraft(draft(), liar)).rejects.toMatchObject({ code: "SIGNING_FAILED" });
});

test("a refusal is final only for a signed transaction that was never sent", async () => {
  const client = (await mockPeer({ transaction: (_, reply) => reply.writeHead(413).end() })).client();
  const signed = await signDraft(draft(), signer);
  await expect(client.submit(signed, { neverSent: true })).rejects.toMatchObject({ outcome: "not-applied" });
  await expect(client.submit(signed)).rejects.toMatchObject({ outcome: "unknown" });
});
