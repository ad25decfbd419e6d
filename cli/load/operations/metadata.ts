import { setMetadata } from "../../../client/node.js";
import type { Operation } from "../operation.js";
import { anyOf } from "../pool.js";
import { NOTE } from "../world.js";

export const annotating: Operation = {
  needs: [],
  actions: {
    "set an account's metadata"(client, world) {
      const account = anyOf(world.people);
      return client.submit(setMetadata.account(account, NOTE, world.newName()), account);
    },
  },
};
