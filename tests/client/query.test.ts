import { and, not, or } from "hifumi/client";
import {
  QueryOutputBatchBox as Column,
  Json,
  Numeric,
  type Payload,
  QueryExecutionFail,
  type QueryRequest,
  QueryWithParams,
  ValidationFail,
} from "hifumi/data-model";
import { expect, test } from "vitest";
import { alice, batch, bob, failureOf, mockPeer } from "./mock-peer.js";

function replying(...replies: Uint8Array[]) {
  return mockPeer({ query: (_, reply) => reply.end(replies.shift()) });
}

function started([first]: QueryRequest[]) {
  return QueryWithParams.toJSON(first?.value as Payload<QueryRequest, "Start">);
}

test("only a missing cursor ends a query, however short a batch is", async () => {
  const roles = (...ids: string[]) => [Column.RoleId(ids)];
  const peer = await replying(batch(roles("a"), 1n), batch(roles(), 1n), batch(roles("b", "c"), 3n), batch(roles()));
  expect(await peer.client().find.roleIds().fetchSize(2).all()).toEqual(["a", "b", "c"]);
  expect(peer.queries.slice(1).map(({ value }) => value)).toMatchObject([
    { cursor: 1n },
    { cursor: 1n },
    { cursor: 3n },
  ]);
});

test("predicates, selectors and paging reach the wire as Iroha spells them", async () => {
  const peer = await replying(batch([Column.AccountId([alice, bob]), Column.Json([Json.of(1), Json.of(2)])]));
  const rows = await peer
    .client()
    .find.accounts()
    .where((row) => or(row.id.domain.name.endsWith("land"), not(row.metadata.key("age").equals({ years: 7 }))))
    .where((row) => and(row.id.equals(alice.toLowerCase())))
    .select((row) => ({ who: row.id, rank: row.metadata.key("rank") }))
    .sortBy("rank")
    .offset(3)
    .limit(5)
    .fetchSize(4)
    .all();
  expect(rows.map(({ who, rank }) => [who, rank.value])).toEqual([
    [alice, 1],
    [bob, 2],
  ]);
  const inLand = { Atom: { Id: { Domain: { Name: { Atom: { EndsWith: "land" } } } } } };
  const aged = { Atom: { Metadata: { Key: { key: "age", projection: { Atom: { Equals: { years: 7 } } } } } } };
  expect(started(peer.queries)).toEqual({
    query: {
      FindAccounts: {
        query: null,
        predicate: { And: [{ Or: [inLand, { Not: aged }] }, { And: [{ Atom: { Id: { Atom: { Equals: alice } } } }] }] },
        selector: [{ Id: { Atom: null } }, { Metadata: { Key: { key: "rank", projection: { Atom: null } } } }],
      },
    },
    params: {
      pagination: { limit: 5, offset: 3 },
      sorting: { sort_by_metadata_key: "rank" },
      fetch_size: { fetch_size: 4 },
    },
  });
});

test("a balance asks for one canonical id, and is zero if there is none", async () => {
  const peer = await replying(batch([Column.Asset([])]));
  expect(await peer.client().find.balance("rose#wonderland")).toBe(Numeric.ZERO);
  expect(started(peer.queries)).toMatchObject({
    query: { FindAssets: { predicate: { Atom: { Id: { Atom: { Equals: `rose##${alice}` } } } } } },
    params: { pagination: { limit: 1 } },
  });
});

test.each([
  [[], "NOT_FOUND"],
  [["a", "b"], "NOT_UNIQUE"],
])("one() refuses the rows %j", async (ids, code) => {
  const peer = await replying(batch([Column.RoleId(ids)]));
  expect(await failureOf(peer.client().find.roleIds().one())).toMatchObject({ code });
});

test("refining leaves the first query as it was, and a limit of 0 asks for nothing", async () => {
  const peer = await replying(batch([Column.RoleId(["a"])]));
  const every = peer.client().find.roleIds();
  expect(await every.limit(0).first()).toBeNull();
  expect(await every.all()).toEqual(["a"]);
  expect(peer.queries).toHaveLength(1);
});

test("a refusal is typed, whether the ledger or a proxy gives it", async () => {
  const reason = ValidationFail.QueryFailed(QueryExecutionFail.NotFound);
  const bodies = [ValidationFail.encode(reason), "Too big"];
  const peer = await mockPeer({ query: (_, reply) => reply.writeHead(400).end(bodies.shift()) });
  const query = peer.client().find.domains();
  expect(await failureOf(query.all())).toMatchObject({
    code: "QUERY_FAILED",
    reason,
    hint: expect.stringMatching(/idle/),
  });
  expect(await failureOf(query.all())).toMatchObject({
    code: "UNEXPECTED_REPLY",
    message: expect.stringMatching(/Too big/),
  });
});

test.each([
  ["rubbish", Uint8Array.of(9, 9)],
  ["too few columns", batch([Column.RoleId(["a"])])],
  ["ragged columns", batch([Column.RoleId(["a"]), Column.Name([])])],
])("a reply of %s is an error", async (_, reply) => {
  const query = (await replying(reply)).client().find.roles();
  const error = await failureOf(query.select((row) => [row.id, row.id.name]).all());
  expect(error.code).toBe("UNEXPECTED_REPLY");
});

test("callbacks that return the wrong thing are refused at once", async () => {
  const query = (await mockPeer()).client().find.domains();
  expect(() => query.where((row) => row.id === "wonderland")).toThrow("must return a predicate");
  expect(() => query.select((row) => row.owned_by)).toThrow("must return fields");
  expect(() => query.where((row) => row.id.equals("two words"))).toThrow("White space");
  expect(() => query.limit(1.5)).toThrow('Invalid limit: "1.5"');
});
