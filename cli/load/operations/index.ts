import type { OperationName } from "../mix.js";
import type { Operation } from "../operation.js";
import { annotating } from "./metadata.js";
import { minting } from "./mint.js";
import { collecting } from "./nft.js";
import { querying } from "./query.js";
import { registering } from "./register.js";
import { transferring } from "./transfer.js";
import { unregistering } from "./unregister.js";

export const OPERATIONS: Readonly<Record<OperationName, Operation>> = {
  register: registering,
  unregister: unregistering,
  mint: minting,
  transfer: transferring,
  metadata: annotating,
  nft: collecting,
  query: querying,
};
