import {
  DEFAULT_PARAMETERS,
  type ForwardCursor,
  QueryRequest,
  QueryResponse,
  queryMessage,
  SignedQuery,
  SingularQueryBox,
  ValidationFail,
} from "hifumi/data-model";
import { describe, expect, test } from "vitest";
import { accounts, domains } from "../../peer/ledger/world/tables.js";
import { alice, bob, domain, metadata, type Person, person } from "../query/fake-ledger.js";
import { type Asked, any, at, find, firstColumn, is, not, outputOf } from "../query/helpers.js";
import { said, start } from "./harness.js";

const failed = (status: number, kind: string) => ({ status, fail: { kind: "QueryFailed", value: { kind } } });
const NOT_FOUND = failed(400, "NotFound");
const NO_CAPACITY = failed(429, "CapacityLimit");

function signed(request: QueryRequest, { id, keyPair }: Person) {
  const payload = { authority: id, request };
  return SignedQuery.encode({ signature: keyPair.sign(queryMessage(payload)), payload });
}

function domainNames(asked: Asked) {
  return QueryRequest.Start(find("FindDomains", { select: [at("Id")], ...asked }));
}

/** Torii over the domains d0, d1…, with Alice and Bob registered. */
async function serve(options?: Parameters<typeof start>[0], count = 5) {
  const torii = await start(options);
  const { ledger } = torii.backend;
  for (const { id } of [alice, bob]) ledger.add(accounts, { id, metadata: metadata() });
  for (let i = 0; i < count; i++) ledger.add(domains, domain(`d${i}`));
  const ask = async (request: QueryRequest, by = alice) => {
    const response = await torii.post("/query", signed(request, by));
    expect(response.headers.get("content-type")).toBe("application/x-parity-scale");
    const body = new Uint8Array(await response.arrayBuffer());
    if (!response.ok) return { status: response.status, fail: ValidationFail.decode(body) };
    const output = outputOf(body);
    return { rows: firstColumn(output), remaining: output.remaining_items, cursor: output.continue_cursor };
  };
  const open = (by = alice) => ask(domainNames({ fetch: 2 }), by);
  const next = (cursor: ForwardCursor, by = alice) => ask(QueryRequest.Continue(cursor), by);
  return { ...torii, ledger, ask, open, next };
}

test("a singular query is answered before genesis", async () => {
  const { post } = await start();
  const response = await post("/query", signed(QueryRequest.Singular(SingularQueryBox.FindParameters(null)), bob));
  const { value } = QueryResponse.decode(new Uint8Array(await response.arrayBuffer()));
  expect(value).toEqual({ kind: "Parameters", value: DEFAULT_PARAMETERS });
});

test("failures have Iroha's statuses", async () => {
  const { ask, ledger } = await serve();
  expect(await ask(domainNames({ select: [at("Metadata.Key", "k")] }))).toMatchObject(failed(404, "Find"));
  expect(await ask(domainNames({ fetch: 10_001 }))).toEqual(failed(400, "FetchSizeTooBig"));
  expect(await ask(domainNames({ select: Array(65).fill(at("")) }))).toMatchObject({ status: 422 });
  expect(ledger.openSnapshots).toBe(0);
});

test("a wrong signature, endless nesting and a large body are refused in words", async () => {
  const { post } = await serve();
  const forged = signed(domainNames({}), { ...bob, id: alice.id });
  expect(await said(post("/query", forged))).toEqual([400, expect.stringMatching(/signature is not valid\n$/)]);
  const request = find("FindDomains");
  const [none, once] = [any(), not(any())].map((predicate) => {
    const query = { ...request.query, value: { ...request.query.value, predicate } };
    return signed(QueryRequest.Start({ ...request, query }), alice);
  });
  // No encoder writes it, so the byte that says `Not` is repeated by hand.
  const at = once.findIndex((byte, i) => i > 100 && byte !== none[i]);
  const deep = Buffer.concat([once.subarray(0, at), Buffer.alloc(500, once[at]), once.subarray(at)]);
  const nested = await said(post("/query", deep));
  expect(nested).toEqual([400, expect.stringContaining("Nested more than 64 levels deep")]);
  expect((await post("/query", new Uint8Array((2 << 20) + 1))).status).toBe(413);
});

describe("a cursor", () => {
  test("reads the state that it started on, and is gone at the end", async () => {
    const { open, next, ledger } = await serve();
    const first = await open();
    ledger.add(domains, domain("d2a"));
    const second = await next(first.cursor);
    expect([first, second, await next(second.cursor)]).toEqual([
      { rows: ["d0", "d1"], remaining: 3n, cursor: { query: expect.stringMatching(/^[\da-f-]{36}$/), cursor: 2n } },
      { rows: ["d2", "d3"], remaining: 1n, cursor: { query: first.cursor.query, cursor: 4n } },
      { rows: ["d4"], remaining: 0n, cursor: null },
    ]);
    expect(await next(second.cursor)).toEqual(NOT_FOUND);
    expect(ledger.openSnapshots).toBe(0);
  });

  test("ends at a wrong position", async () => {
    const { open, next, ledger } = await serve();
    const { cursor } = await open();
    expect(await next({ ...cursor, cursor: 3n })).toEqual(failed(400, "CursorMismatch"));
    expect([await next(cursor), ledger.openSnapshots]).toEqual([NOT_FOUND, 0]);
  });

  test("ends at a failed batch", async () => {
    const { ask, next, ledger } = await serve();
    ledger.add(domains, domain("a", { k: 1 }));
    const { cursor } = await ask(domainNames({ select: [at("Metadata.Key", "k")], fetch: 1 }));
    expect(await next(cursor)).toMatchObject(failed(404, "Find"));
    expect([await next(cursor), ledger.openSnapshots]).toEqual([NOT_FOUND, 0]);
  });

  test("can be neither read nor ended by another key", async () => {
    const { open, next } = await serve();
    const { cursor } = await open();
    expect([await next(cursor, bob), await next({ ...cursor, cursor: 9n }, bob)]).toEqual([NOT_FOUND, NOT_FOUND]);
    expect(await next(cursor)).toMatchObject({ rows: ["d2", "d3"] });
  });

  test.each([
    ["idle", { torii: { queryIdleTimeMs: 0 } }],
    ["old", { limits: { cursorAgeMs: 10 } }],
  ])("is swept when %s", async (_, options) => {
    const { open, next, ledger } = await serve(options);
    const { cursor } = await open();
    await expect.poll(() => ledger.openSnapshots).toBe(0);
    expect(await next(cursor)).toEqual(NOT_FOUND);
  });
});

describe("the cursor store", () => {
  const OPENED = { rows: ["d0", "d1"] };

  test("bounds each account, but still answers what needs no cursor", async () => {
    const { open, ask, ledger } = await serve({ torii: { queryStoreCapacityPerUser: 1 } });
    expect([await open(), await open(), await open(bob)]).toMatchObject([OPENED, NO_CAPACITY, OPENED]);
    expect(await ask(domainNames({}))).toMatchObject({ remaining: 0n, cursor: null });
    expect(ledger.openSnapshots).toBe(2);
  });

  test("loses no room to unregistered keys", async () => {
    const { open } = await serve({ torii: { queryStoreCapacity: 2 } });
    const strangers = [await open(person("1")), await open(person("2")), await open(person("3"))];
    expect(strangers).toMatchObject([OPENED, OPENED, NO_CAPACITY]);
    expect([await open(), await open(bob), await open(bob)]).toMatchObject([OPENED, OPENED, NO_CAPACITY]);
  });

  test("is shared out when one account has filled it", async () => {
    const { open, next, ledger } = await serve({ torii: { queryStoreCapacity: 4 } });
    const alices = [await open(), await open(), await open(), await open()];
    expect([await open(), await open(bob), await open(bob)]).toMatchObject([NO_CAPACITY, OPENED, OPENED]);
    expect([await open(bob), ledger.openSnapshots]).toEqual([NO_CAPACITY, 4]);
    expect([await next(alices[1].cursor), await next(alices[2].cursor)]).toMatchObject([NOT_FOUND, { remaining: 1n }]);
  });
});

describe("a long scan", () => {
  const misses = (count: number) => any(...Array.from({ length: count }, () => is("Id.Name", "x", "Contains")));
  const SHORT = domainNames({ where: misses(1000) });
  const LONG = domainNames({ where: misses(4000) });

  /** Its ranges never end, so a scan lasts until something stops it. */
  async function endless(options?: Parameters<typeof start>[0]) {
    const torii = await serve(options);
    const row = domains.codec.encode(domain("d"));
    function* range() {
      for (let i = 0; ; i++) yield [`d${`${i}`.padStart(12, "0")}`, row] as const;
    }
    torii.backend.snapshot = () => {
      const snapshot = torii.ledger.snapshot();
      return { ...snapshot, state: { ...snapshot.state, range } };
    };
    const scan = async (by: Person) => {
      const before = torii.ledger.openSnapshots;
      const body = signed(LONG, by);
      const head = Buffer.from(`POST /query HTTP/1.1\r\nHost: x\r\nContent-Length: ${body.length}\r\n\r\n`);
      const connection = await torii.raw(Buffer.concat([head, body]));
      await expect.poll(() => torii.ledger.openSnapshots).toBe(before + 1);
      return connection;
    };
    return { ...torii, scan };
  }

  test("lets other requests through, and stops when its client leaves", async () => {
    const { scan, ask, request, ledger } = await endless();
    const { socket } = await scan(alice);
    expect(await said(request("/health"))).toEqual([200, "Healthy"]);
    expect(await ask(domainNames({ where: is("Id", "d3") }))).toMatchObject({ rows: ["d3"] });
    socket.destroy();
    await expect.poll(() => ledger.openSnapshots).toBe(0);
  });

  test("is stopped at the deadline", async () => {
    const { post, ledger } = await endless({ limits: { requestTimeoutMs: 300, headTimeoutMs: 300 } });
    expect(await said(post("/query", signed(LONG, alice)))).toEqual([408, expect.stringContaining("query took")]);
    expect(ledger.openSnapshots).toBe(0);
  });

  test("is bounded for each account, for all of them, and apart for unregistered keys", async () => {
    const { scan, ask, ledger } = await endless({ limits: { scans: 2, scansPerAccount: 1, guestScans: 1 } });
    const carol = person("carol");
    ledger.add(accounts, { id: carol.id, metadata: metadata() });
    for (const [holder, refused] of [
      [person("1"), person("2")],
      [alice, alice],
      [bob, carol],
    ]) {
      await scan(holder);
      expect(await ask(LONG, refused)).toEqual(NO_CAPACITY);
    }
  });

  test("waits its turn behind the same account's others", async () => {
    const { ask } = await serve({ limits: { runningScansPerAccount: 1 } }, 50);
    const replies = await Promise.all(Array.from({ length: 8 }, () => ask(SHORT)));
    expect(replies).toEqual(Array(8).fill({ rows: [], remaining: 0n, cursor: null }));
  });

  test("counts toward the queries under way", async () => {
    const { scan, post } = await endless({ limits: { queries: 1 } });
    await scan(alice);
    expect(await said(post("/query", signed(SHORT, bob)))).toEqual([503, expect.stringContaining("under way")]);
  });

  test("and every cursor let go of their snapshots on close", async () => {
    const { scan, ask, close, ledger, errors } = await endless({ limits: { runningScansPerAccount: 1 } });
    await ask(domainNames({ fetch: 1, limit: 5 }));
    await scan(alice);
    await scan(alice);
    expect(ledger.openSnapshots).toBe(3);
    await close();
    expect([ledger.openSnapshots, errors]).toEqual([0, []]);
  });
});
