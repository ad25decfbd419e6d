import { unregister } from "../../../client/node.js";
import type { Operation } from "../operation.js";
import { newAccount, newDefinition } from "./register.js";

export const unregistering: Operation = {
  needs: ["domain"],
  actions: {
    "unregister accounts"(client, world) {
      const [id, ...first] = world.accounts.take(() => newAccount(world));
      return client.submit([...first, unregister.account(id)]);
    },
    "unregister asset definitions"(client, world) {
      const [id, ...first] = world.definitions.take(() => newDefinition(world));
      return client.submit([...first, unregister.assetDefinition(id)]);
    },
  },
};
