// The reader's types, which both entry points export.
export type { BlockView, PeerView, TransactionView } from "../../data-model/index.js";
export type { BlockChange, HistoryEntry, Readiness, StoreWrite } from "./items.js";
export type { List, Page, PageOptions } from "./list.js";
export type { ReaderOptions } from "./open.js";
export type { LedgerReader } from "./reader.js";
