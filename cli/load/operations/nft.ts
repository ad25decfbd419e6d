import { register, setMetadata, transfer, unregister } from "../../../client/node.js";
import type { LoadClient, Operation } from "../operation.js";
import { anyBut, type Made } from "../pool.js";
import { type HeldNft, NOTE, type World } from "../world.js";

function newNft(client: LoadClient, world: World): Made<HeldNft> {
  const id = world.newNftId();
  return [{ id, owner: client.account }, register.nft(id, { content: world.mark })];
}

export const collecting: Operation = {
  needs: ["domain"],
  actions: {
    async "register NFTs"(client, world) {
      const [nft, ...instructions] = newNft(client, world);
      await client.submit(instructions);
      world.nfts.add(nft);
    },
    async "transfer NFTs"(client, world) {
      const [{ id, owner }, ...first] = world.nfts.take(() => newNft(client, world));
      const to = anyBut(world.people, owner);
      await client.submit([...first, transfer.nft(id, { from: owner, to })], owner);
      world.nfts.add({ id, owner: to });
    },
    async "change NFTs"(client, world) {
      const [nft, ...first] = world.nfts.take(() => newNft(client, world));
      await client.submit([...first, setMetadata.nft(nft.id, NOTE, world.newName())]);
      world.nfts.add(nft);
    },
    "unregister NFTs"(client, world) {
      const [{ id }, ...first] = world.nfts.take(() => newNft(client, world));
      return client.submit([...first, unregister.nft(id)]);
    },
  },
};
