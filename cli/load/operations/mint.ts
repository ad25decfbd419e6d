import { randomInt } from "node:crypto";
import { mint } from "../../../client/node.js";
import type { Operation } from "../operation.js";
import { anyOf } from "../pool.js";

export const minting: Operation = {
  needs: ["domain", "coin"],
  actions: {
    mint: (client, { coin, people }) =>
      client.submit(mint.asset(coin, { amount: randomInt(1, 101), to: anyOf(people) })),
  },
};
