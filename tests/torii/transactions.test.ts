import { DataEvent, DomainEvent, EventBox, sealTransaction, TransactionRejectionReason } from "hifumi/data-model";
import { describe, expect, test } from "vitest";
import { Overloaded } from "../../peer/torii/backend.js";
import { transaction } from "../query/fake-ledger.js";
import { said, start } from "./harness.js";

const hello = transaction("hello");
const SCALE_FAULT = "Could not decode request: Parity SCALE (de)serialization issue: ";

describe("POST /transaction", () => {
  test.each([undefined, "application/json", "text/plain", "not a type"])(
    "queues with content type %s",
    async (type) => {
      const { post, backend } = await start();
      expect(await said(post("/transaction?x=1", hello.bytes, type ? { "content-type": type } : {}))).toEqual([
        200,
        "",
      ]);
      expect([...backend.states.keys()]).toEqual([hello.hash]);
    },
  );

  test.each([
    ["an empty body", new Uint8Array(), "Could not decode request: Not a versioned object"],
    ["another version", Uint8Array.of(2, 0), "Could not decode request: Input version 2 is unsupported"],
    [
      "trailing bytes",
      Uint8Array.of(...hello.bytes, 0),
      `${SCALE_FAULT}Input buffer has still data left after decoding!`,
    ],
    [
      "a wrong signature",
      sealTransaction({ signature: transaction("other").signature, payload: hello.payload }).bytes,
      `${SCALE_FAULT}Could not decode \`SignedTransaction::V1.0\`:\n\tTransaction signature is invalid\n`,
    ],
  ])("refuses %s", async (_, body, message) => {
    const { post, backend } = await start();
    expect(await said(post("/transaction", body))).toEqual([400, message]);
    expect(backend.states.size).toBe(0);
  });

  test.each([
    [{ stage: "accept", causes: ["a", "b"] }, 400, "Failed to accept transaction\n\nCaused by:\n    1: a\n    2: b"],
    [{ stage: "queue", causes: ["late"] }, 400, "Failed to push into queue\n\nCaused by:\n    late"],
    [{ stage: "queue", causes: ["full"], full: true }, 500, "Failed to push into queue\n\nCaused by:\n    full"],
  ] as const)("lays out the refusal %j", async (refusal, status, message) => {
    const { post, backend } = await start();
    backend.refusal = refusal;
    expect(await said(post("/transaction", hello.bytes))).toEqual([status, message]);
  });

  test("says when to come back if the peer is overloaded", async () => {
    const { post, backend } = await start();
    backend.decodeTransaction = () => Promise.reject(new Overloaded());
    const { status, headers } = await post("/transaction", hello.bytes);
    expect([status, headers.get("retry-after")]).toEqual([503, "1"]);
  });

  test("logs a fault of the peer's own and keeps it from the client", async () => {
    const { post, backend, errors } = await start();
    const fault = new Error("secret detail");
    backend.decodeTransaction = () => Promise.reject(fault);
    expect(await said(post("/transaction", hello.bytes))).toEqual([500, expect.not.stringContaining("secret")]);
    expect(errors).toEqual([fault]);
  });

  test("takes a body of exactly the limit and refuses a longer one, announced or not", async () => {
    const { post, request } = await start({ torii: { maxContentLength: hello.bytes.length } });
    const refusal = [413, `The request body is larger than the limit of ${hello.bytes.length} bytes`];
    const large = new Uint8Array(3 << 20);
    expect(await said(post("/transaction", large))).toEqual(refusal);
    const chunked = { method: "POST", body: new Blob([large]).stream(), duplex: "half" };
    expect(await said(request("/transaction", chunked))).toEqual(refusal);
    expect(await said(post("/transaction", hello.bytes))).toEqual([200, ""]);
  });
});

describe("GET /v1/transactions/{hash}", () => {
  test("reports each state, for hex of either case", async () => {
    const { request, backend } = await start();
    const [queued, expired, approved, rejected] = ["q", "e", "a", "r"].map((text) => transaction(text));
    backend.states.set(queued.hash, "queued").set(expired.hash, "expired").set(approved.hash, "expired");
    backend.commit([
      { transaction: approved, events: [EventBox.Data(DataEvent.Domain(DomainEvent.Deleted("garden")))] },
      { transaction: rejected, rejection: TransactionRejectionReason.Validation({ kind: "TooComplex" }) },
    ]);
    const plain = { block_height: null, reason: null, events: [] };
    for (const [{ hash }, report] of [
      [queued, { status: "queued" }],
      [expired, { status: "expired" }],
      [approved, { status: "approved", block_height: 1, events: [{ Data: { Domain: { Deleted: "garden" } } }] }],
      [rejected, { status: "rejected", block_height: 1, reason: { Validation: "TooComplex" } }],
    ] as const) {
      for (const hex of [hash, hash.toUpperCase()]) {
        const response = await request(`/v1/transactions/${hex}`);
        expect(await response.json()).toMatchObject({ hash: hash.toUpperCase(), ...plain, ...report });
      }
    }
    expect(backend.ledger.openSnapshots).toBe(0);
  });

  test("gives the verdict without events that are too large", async () => {
    const { request, backend } = await start({ limits: { reportedEventBytes: 15 } });
    const event = EventBox.Data(DataEvent.Domain(DomainEvent.Deleted("garden")));
    backend.commit([{ transaction: hello, events: [event, event] }]);
    const report = await (await request(`/v1/transactions/${hello.hash}`)).json();
    expect(report).toMatchObject({ status: "approved", block_height: 1, events: null });
  });

  test.each([
    [hello.hash, 404, "Not Found"],
    ["00".repeat(32), 404, "Not Found"],
    ["abc", 400, "Bad Request"],
    ["a".repeat(500), 400, "Bad Request"],
    [`${hello.hash}%0A`, 400, "Bad Request"],
    ["%zz", 400, "Bad Request"],
  ])("answers %s with problem details", async (hex, status, title) => {
    const response = await (await start()).request(`/v1/transactions/${hex}`);
    expect([response.status, response.headers.get("content-type")]).toEqual([status, "application/problem+json"]);
    expect(await response.json()).toEqual({
      type: "about:blank",
      title,
      status,
      detail: expect.any(String),
      ...(status === 400 && { parameter: "hash" }),
    });
  });
});
