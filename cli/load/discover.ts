import type { Client } from "../../client/node.js";
import { POOL_SIZE } from "./pool.js";
import { MARK, type World } from "./world.js";

const FETCH_SIZE = 1000;

/** Fills the pools with what this account's earlier runs left in the domain. */
export async function discover({ find }: Client, world: World): Promise<void> {
  const { domain, signature } = world;
  const accounts = find
    .accounts()
    .where(({ id }) => id.domain.equals(domain))
    .where(({ metadata }) => metadata.key(MARK).equals(signature))
    .select(({ id }) => id);
  for await (const id of accounts.limit(POOL_SIZE).fetchSize(FETCH_SIZE)) world.accounts.add(id);

  const definitions = find
    .assetDefinitions()
    .where(({ id }) => id.domain.equals(domain))
    .where(({ metadata }) => metadata.key(MARK).equals(signature))
    .select(({ id }) => id);
  for await (const id of definitions.limit(POOL_SIZE).fetchSize(FETCH_SIZE)) world.definitions.add(id);

  const nfts = find
    .nfts()
    .where(({ id }) => id.domain.equals(domain))
    .where(({ metadata }) => metadata.key(MARK).equals(signature));
  for await (const { id, owned_by } of nfts.limit(POOL_SIZE).fetchSize(FETCH_SIZE)) {
    world.nfts.add({ id, owner: owned_by });
  }
}
