// Compiled by types.test.ts, and never run.
import { type AccountId, type Asset, type BlockView, createReader, type KeyPair, type Page } from "hifumi/client";
import { expectTypeOf } from "vitest";

declare const account: AccountId;
declare const typed: string;
declare const signer: KeyPair;

const reader = createReader({ url: "https://peer.example" });
createReader({ url: "https://peer.example", chain: "test", domain: "wonderland", signer });
// @ts-expect-error A signer needs its domain.
createReader({ url: "https://peer.example", chain: "test", signer });

expectTypeOf(await reader.assets({ account, definition: "rose#wonderland" }).page()).toEqualTypeOf<Page<Asset>>();
expectTypeOf(await reader.block(typed)).toEqualTypeOf<BlockView | null>();
reader.nfts({ owner: typed, domain: undefined });
// @ts-expect-error An account is no definition.
reader.assets({ definition: account });
// @ts-expect-error There is no such filter.
reader.domains({ domain: "wonderland" });
// @ts-expect-error What is queued is in no list.
reader.transactions({ status: "queued" });
// @ts-expect-error An NFT's id has a `$`.
reader.nft("badge#wonderland");
