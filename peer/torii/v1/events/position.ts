// An event's id is its place in the chain, so it is the same on every peer.
import { quote, ValueError } from "../../../../data-model/index.js";

/** The `index`-th event of a block's `receipt`-th receipt. A transaction's outcome follows its last event. */
export interface Position {
  readonly height: number;
  /** Infinite at the block's end, which is the place of its `Block.Applied`. */
  readonly receipt: number;
  readonly index: number;
}

export const EVENT_ID = /^(\d{1,16})(?:-(\d{1,10})-(\d{1,10}))?$/;

export function endOf(height: number): Position {
  return { height, receipt: Number.POSITIVE_INFINITY, index: 0 };
}

export function isEnd({ receipt }: Position): boolean {
  return receipt === Number.POSITIVE_INFINITY;
}

export function follows(a: Position, b: Position): boolean {
  if (a.height !== b.height) return a.height > b.height;
  return a.receipt === b.receipt ? a.index > b.index : a.receipt > b.receipt;
}

export function idOf(position: Position): string {
  const { height, receipt, index } = position;
  return isEnd(position) ? `${height}` : `${height}-${receipt}-${index}`;
}

export function parseEventId(text: string): Position {
  const [, height, receipt, index] = EVENT_ID.exec(text) ?? [];
  if (!Number.isSafeInteger(Number(height)))
    throw new ValueError(`Expected an event's id, such as 12-0-3 or 12, found ${quote(text)}`);
  if (receipt === undefined || Number(height) === 0) return endOf(Number(height));
  return { height: Number(height), receipt: Number(receipt), index: Number(index) };
}
