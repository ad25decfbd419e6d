import { randomInt } from "node:crypto";
import { transfer } from "../../../client/node.js";
import type { Operation } from "../operation.js";
import { anyBut, anyOf } from "../pool.js";

export const transferring: Operation = {
  needs: ["domain", "coin", "traders"],
  actions: {
    transfer(client, { coin, people }) {
      const from = anyOf(people);
      return client.submit(transfer.asset(coin, { amount: randomInt(1, 11), from, to: anyBut(people, from) }), from);
    },
  },
};
