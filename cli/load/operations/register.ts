import { AccountId, type AssetDefinitionId, KeyPair, register } from "../../../client/node.js";
import type { Operation } from "../operation.js";
import type { Made } from "../pool.js";
import type { World } from "../world.js";

/** Its key is thrown away, so nobody can ever sign for it. */
export function newAccount({ domain, mark }: World): Made<AccountId> {
  const id = AccountId.parse(`${KeyPair.random().publicKey}@${domain}`);
  return [id, register.account(id, { metadata: mark })];
}

export function newDefinition(world: World): Made<AssetDefinitionId> {
  const id = world.newDefinitionId();
  return [id, register.assetDefinition(id, { scale: 2, metadata: world.mark })];
}

export const registering: Operation = {
  needs: ["domain"],
  actions: {
    async "register accounts"(client, world) {
      const [id, ...instructions] = newAccount(world);
      await client.submit(instructions);
      world.accounts.add(id);
    },
    async "register asset definitions"(client, world) {
      const [id, ...instructions] = newDefinition(world);
      await client.submit(instructions);
      world.definitions.add(id);
    },
  },
};
