// Compiled by types.test.ts, and never run.
import {
  type Account,
  type AccountId,
  type AssetId,
  type ChangeEvent,
  type Client,
  type Domain,
  type DomainId,
  type Hash,
  type Json,
  type LedgerEvent,
  type Nft,
  type Numeric,
  on,
  type RoleId,
  type SignedBlock,
  type Subscription,
  type TransactionRejectionReason,
} from "hifumi/client";
import type { EventFilterBox } from "hifumi/data-model";
import { expectTypeOf } from "vitest";

declare const client: Client;
declare const raw: EventFilterBox;
declare function typesOf<E extends LedgerEvent>(events: Promise<Subscription<E>>): E["type"];
const { find } = client;

expectTypeOf(await find.domains().all()).toEqualTypeOf<Domain[]>();
expectTypeOf(await find.accounts().limit(1).first()).toEqualTypeOf<Account | null>();
expectTypeOf(await find.nftsOf(client.account).one()).toEqualTypeOf<Nft>();
expectTypeOf(await find.rolesOf(client.account).all()).toEqualTypeOf<RoleId[]>();
expectTypeOf(await find.domain("wonderland")).toEqualTypeOf<Domain | null>();
expectTypeOf(await find.balance("rose#wonderland")).toEqualTypeOf<Numeric>();

const domains = find.accounts().select((row) => row.id.domain);
expectTypeOf(await domains.where((row) => row.id.domain.name.startsWith("w")).all()).toEqualTypeOf<DomainId[]>();
const pairs = find.assets().select((row) => [row.id, row.value]);
expectTypeOf(await pairs.one()).toEqualTypeOf<[AssetId, Numeric]>();
const named = find.nfts().select((row) => ({ owner: row.accountId, colour: row.metadata.key("colour") }));
for await (const row of named) expectTypeOf(row).toEqualTypeOf<{ owner: AccountId; colour: Json }>();
const outcomes = find.transactions().select((row) => [row.value.hash, row.error]);
expectTypeOf(await outcomes.one()).toEqualTypeOf<[Hash, TransactionRejectionReason | null]>();
find.transactions().where((row) => row.error.isSome());
find.domains().where((row) => row.metadata.key("size").equals({ acres: 3 }));

// @ts-expect-error the wire has no such field
find.domains().where((row) => row.logo.equals("x"));
// @ts-expect-error nor a test on amounts
find.assets().where((row) => row.value.equals(1));
// @ts-expect-error a comparison is no predicate
find.domains().where((row) => row.id === undefined);
// @ts-expect-error a predicate is no field
find.domains().select((row) => row.id.equals("x"));

expectTypeOf(
  typesOf(client.events(on.asset())),
).toEqualTypeOf<`Asset.${"Created" | "Deleted" | "Added" | "Removed"}`>();
expectTypeOf(typesOf(client.events(on.nft({ only: ["Created", "Deleted"] })))).toEqualTypeOf<
  "Nft.Created" | "Nft.Deleted"
>();
expectTypeOf(typesOf(client.events(on.account({ only: "AnyAsset" })))).toEqualTypeOf(
  typesOf(client.events(on.asset())),
);
expectTypeOf(typesOf(client.events(on.domain({ only: "AnyAccount" })))).toEqualTypeOf(
  typesOf(client.events(on.account())),
);
expectTypeOf(typesOf(client.events([on.block({ status: "Applied" }), on.everyBlock()]))).toEqualTypeOf<
  "Block.Applied" | "Time"
>();
expectTypeOf(
  typesOf(client.events(on.transaction())),
).toEqualTypeOf<`Transaction.${"Queued" | "Expired" | "Approved" | "Rejected"}`>();
expectTypeOf(typesOf(client.events(on.transaction({ status: "Approved" })))).toEqualTypeOf<"Transaction.Approved">();
expectTypeOf(typesOf(client.events(on.change()))).toEqualTypeOf<ChangeEvent["type"]>();
expectTypeOf(typesOf(client.events(raw))).toEqualTypeOf<LedgerEvent["type"]>();

for await (const event of await client.events(on.asset({ only: "Added" }))) {
  expectTypeOf(event.id).toEqualTypeOf<AssetId>();
  expectTypeOf(event.amount).toEqualTypeOf<Numeric>();
}
for await (const event of await client.events(on.triggerCompleted({ outcome: "Failure" }))) {
  expectTypeOf(event.reason).toEqualTypeOf<string>();
}
for await (const block of await client.blocks()) expectTypeOf(block).toEqualTypeOf<SignedBlock>();

// @ts-expect-error an asset has no such event
on.asset({ only: "OwnerChanged" });
