import {
  type BlockHeader,
  BlockStatus,
  EventBox,
  PipelineEventBox,
  TransactionStatus,
} from "../../data-model/index.js";
import type { Settled } from "./block.js";

export function blockEvent(header: BlockHeader, status: BlockStatus): EventBox {
  return EventBox.Pipeline(PipelineEventBox.Block({ header, status }));
}

/** All events of a committed block, in Iroha's order. */
export function commitEvents({ header, transactions, results }: Settled): EventBox[] {
  const outcomes = transactions.map(({ hash }, index) => {
    const rejection = results.receipts[index]?.rejection;
    const status = rejection ? TransactionStatus.Rejected(rejection) : TransactionStatus.Approved;
    return EventBox.Pipeline(PipelineEventBox.Transaction({ hash, block_height: header.height, status }));
  });
  return [
    ...outcomes,
    blockEvent(header, BlockStatus.Approved),
    blockEvent(header, BlockStatus.Committed),
    ...results.receipts.flatMap(({ events }) => events),
    blockEvent(header, BlockStatus.Applied),
  ];
}
