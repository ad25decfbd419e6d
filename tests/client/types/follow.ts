// Compiled by types.test.ts, and never run.
import { type Client, type Following, on } from "hifumi/client";

declare const client: Client;

type TypesIn<F> = F extends Following<infer E extends { type: string }> ? E["type"] : never;
type Same<A, B> = [A, B] extends [B, A] ? true : false;

const added = await client.follow({ type: "Asset.Added", account: client.account });
true satisfies Same<TypesIn<typeof added>, "Asset.Added">;

const several = await client.follow({ type: ["Transaction", "Time"] });
true satisfies Same<TypesIn<typeof several>, "Transaction.Approved" | "Transaction.Rejected" | "Time">;

const filtered = await client.follow([on.block(), on.nft({ only: "Created" })]);
true satisfies Same<TypesIn<typeof filtered>, "Block.Applied" | "Nft.Created">;

const all = await client.follow({});
"Role.Deleted" satisfies TypesIn<typeof all>;

// @ts-expect-error Only what is committed can be followed.
await client.follow({ type: "Transaction.Queued" });
