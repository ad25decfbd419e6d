import {
  type AccountId,
  type EventBox,
  type EventFilterBox,
  type Hash,
  type QueryOutputBatchBox,
  type QueryWithParams,
  type SignedBlock,
  type SignedTransaction,
  Status,
  type TransactionReport,
} from "../data-model/index.js";
import type { Module } from "../module/define.js";
import { type LogSettings, readLogSettings, writeLogSettings } from "./admin.js";
import type { RequestOptions } from "./deadline.js";
import { flattenEvent } from "./events/event.js";
import type { EventOf } from "./events/filters.js";
import { type Following, type FollowOptions, follow } from "./events/follow.js";
import type { Followed, Wanted } from "./events/match.js";
import {
  type SubscribeOptions,
  type Subscription,
  subscribeToBlocks,
  subscribeToEvents,
} from "./events/subscription.js";
import type { HashText } from "./id-text.js";
import { type Instructions, parseId, parseInteger } from "./input.js";
import { type ModuleClient, moduleClient } from "./modules/module-client.js";
import { directoryFor, type NameDirectory } from "./names/directory.js";
import { createFind, type Find } from "./query/find.js";
import { batches } from "./query/request.js";
import { type Identity, identify, type Session } from "./session.js";
import { type Batcher, type BatcherOptions, openBatcher } from "./transactions/batcher.js";
import { type BulkOptions, type BulkResult, sendAll, submitAll } from "./transactions/bulk.js";
import { type DryRunOptions, type DryRunResult, dryRun } from "./transactions/dry-run.js";
import { type SignOptions, sign } from "./transactions/sign.js";
import {
  isSignedAlready,
  type SubmitOptions,
  type Submittable,
  send,
  submit,
  type TransactionReceipt,
  wait,
} from "./transactions/submit.js";
import { fetchReport } from "./transactions/watch.js";
import { call, expectOk, readScale, SCALE } from "./transport/torii.js";

export interface BlocksOptions extends SubscribeOptions {
  /** The first height wanted; genesis is 1. The default is the next block to be committed. */
  readonly from?: number | bigint | undefined;
}

/** One account's way to one peer. It holds nothing open between calls, so there is nothing to close. */
export interface Client {
  /** The account that signs. */
  readonly account: AccountId;
  readonly chain: string;
  /** The peer's API address, with a final `/`. */
  readonly url: string;
  /**
   * Queries.
   *
   * @example
   * const roses = await client.find.balance("rose#wonderland");
   * for await (const nft of client.find.nftsOf(rabbit)) console.log(nft.id);
   */
  readonly find: Find;
  /** Looks up names such as `alice@wonderland`, which every call takes in place of an account id. */
  readonly names: NameDirectory;

  /**
   * Signs and sends one transaction, and waits until it is final. Its instructions succeed or fail together.
   * Ends by the deadline, with a receipt or a `TransactionError`. Any other error means that nothing was sent.
   *
   * @example
   * const { hash, block_height } = await client.submit([
   *   register.assetDefinition("tea#wonderland"),
   *   mint.asset("tea#wonderland", { amount: 42, to: client.account }),
   * ]);
   */
  submit(work: Submittable, options?: SubmitOptions): Promise<TransactionReceipt>;

  /**
   * Signs without sending. Store the result before you submit it, and even a crash cannot make you pay twice.
   *
   * @example
   * const transaction = await client.sign(payment, { metadata: { invoice: 1865 } });
   * await client.submit(transaction);
   */
  sign(work: Instructions | Uint8Array, options?: SignOptions): Promise<SignedTransaction>;

  /**
   * Says what a transaction would do now, and changes nothing. Instructions are not signed for it.
   * A rejection is a result, not an error. Iroha's peers do not offer it.
   *
   * @example
   * const { status, reason_text, diff } = await client.dryRun(payment);
   */
  dryRun(work: Submittable, options?: DryRunOptions): Promise<DryRunResult>;

  /**
   * Resolves as soon as the peer has the transaction, which may still be rejected.
   *
   * @example
   * const hash = await client.send(payment);
   * await client.wait(hash);
   */
  send(work: Submittable, options?: SubmitOptions): Promise<Hash>;

  /**
   * Submits many independent transactions in few requests, and gives one result for each, in order.
   * The ledger may run them in any order. If this throws, nothing was sent.
   *
   * @example
   * const gifts = [hatter, rabbit].map((to) => mint.asset("rose#wonderland", { amount: 1, to }));
   * const results = await client.submitAll(gifts);
   * for (const result of results) if (!result.ok) console.error(result.error.message);
   */
  submitAll(works: Iterable<Submittable>, options?: BulkOptions): Promise<BulkResult<TransactionReceipt>[]>;

  /** As `submitAll`, but a transaction counts as done once the peer has it. It may still be rejected. */
  sendAll(works: Iterable<Submittable>, options?: BulkOptions): Promise<BulkResult<{ readonly hash: Hash }>[]>;

  /**
   * For transactions that come over time, or are too many to hold: each has its own promise, and they share
   * requests and one WebSocket.
   *
   * @example
   * const batcher = client.batcher();
   * for await (const { id } of client.find.accounts()) {
   *   await batcher.ready();
   *   batcher.submit(mint.asset("rose#wonderland", { amount: 1, to: id })).then(console.log, console.error);
   * }
   * await batcher.close();
   */
  batcher(options?: BatcherOptions): Batcher;

  /** Waits for a transaction that was sent before, and ends as `submit` does. */
  wait<H extends string>(hash: HashText<H>, options?: RequestOptions): Promise<TransactionReceipt>;

  /** Where a transaction stands now, with its events, or `null` if this peer does not know it. Iroha knows none. */
  report<H extends string>(hash: HashText<H>, options?: RequestOptions): Promise<TransactionReport | null>;

  /**
   * Subscribes to the events that pass any of the filters. Resolves when the subscription is in place,
   * so it sees all that you submit afterwards.
   *
   * @example
   * const events = await client.events(on.asset({ only: "Added" }), { signal: AbortSignal.timeout(60_000) });
   * for await (const { id, amount } of events) console.log(`${id} grew by ${amount}`);
   */
  events<const F extends EventFilterBox | readonly EventFilterBox[]>(
    filters: F,
    options?: SubscribeOptions,
  ): Promise<Subscription<EventOf<F>>>;

  /**
   * Follows committed events, from now or from any point in the chain, each exactly once and in order. It reconnects
   * by itself, also to `fallbackUrls`. Resolves when it is in place. Iroha's peers do not offer it.
   *
   * @example
   * const deposits = await client.follow({ type: "Asset.Added", account: client.account }, { from: 1 });
   * for await (const { id, event } of deposits) console.log(`${id}: ${event.id} grew by ${event.amount}`);
   */
  follow<const W extends Wanted>(wanted: W, options?: FollowOptions): Promise<Following<Followed<W>>>;

  /**
   * A module's instructions, endpoints and events. Give its definition, or its name and the definition's type.
   *
   * @example
   * const { instructions, endpoints } = client.module(hello);
   * await client.submit(instructions.create({ message: "hi" }));
   * const { counter } = await endpoints.getCounter();
   */
  module<M extends Module = Module>(module: M | M["name"]): ModuleClient<M>;

  /**
   * Subscribes to blocks, in order and without gaps, old ones first.
   *
   * @example
   * for await (const { payload } of await client.blocks({ from: 1 })) console.log(payload.header.height);
   */
  blocks(options?: BlocksOptions): Promise<Subscription<SignedBlock>>;

  /** As `events`, in Iroha's own nested form, for programs that store or pass on what they get. */
  rawEvents(
    filters: EventFilterBox | readonly EventFilterBox[],
    options?: SubscribeOptions,
  ): Promise<Subscription<EventBox>>;

  /**
   * Runs a query in Iroha's own form, such as one read from a file. Each batch has one column for each selector.
   *
   * @example
   * const { QueryWithParams } = await import("hifumi/data-model");
   * const query = QueryWithParams.fromJSON({ query: { FindRoleIds: { query: null } } });
   * for await (const [ids] of client.rawQuery(query)) console.log(ids?.value);
   */
  rawQuery(query: QueryWithParams, options?: RequestOptions): AsyncGenerator<readonly QueryOutputBatchBox[], void>;

  /** The peer's counts of blocks, transactions and connected peers. */
  status(options?: RequestOptions): Promise<Status>;

  /** The level and the filter of the peer's log. */
  logSettings(options?: RequestOptions): Promise<LogSettings>;

  /**
   * Replaces them until the peer restarts. Needs `adminToken` if the peer has one, and otherwise the peer's own machine.
   *
   * @example
   * await client.setLogSettings({ level: "INFO", filter: "consensus=debug" });
   */
  setLogSettings(settings: LogSettings, options?: RequestOptions): Promise<void>;

  /**
   * A client for another account, with the same peer and settings.
   *
   * @example
   * const asRabbit = client.as({ domain: "looking_glass", signer: KeyPair.fromSeed("rabbit") });
   */
  as<D extends string>(identity: Identity<D>): Client;
}

export function clientFor(session: Session): Client {
  const { torii, account, chain } = session;
  const status = async (options?: RequestOptions): Promise<Status> =>
    readScale(torii, Status, expectOk(torii, await call(torii, "status", { ...options, headers: { accept: SCALE } })));
  return {
    account,
    chain,
    url: torii.url,
    find: createFind(session),
    names: directoryFor(torii),
    submit: (work, options = {}) => submit(session, work, options),
    sign: (work, options = {}) => sign(session, work, options),
    async dryRun(work, { authority = account, metadata, ...options } = {}) {
      const isSigned = isSignedAlready(work, { metadata });
      return dryRun(torii, isSigned ? work : { authority, instructions: work, metadata }, options);
    },
    send: (work, options = {}) => send(session, work, options),
    submitAll: (works, options = {}) => submitAll(session, works, options),
    sendAll: (works, options = {}) => sendAll(session, works, options),
    batcher: (options = {}) => openBatcher(session, options),
    wait: async (hash, options = {}) => wait(session, parseId("Hash", hash), options),
    report: async (hash, options = {}) => fetchReport(torii, parseId("Hash", hash), options),
    events: (filters, options = {}) =>
      subscribeToEvents(torii, filters, options, flattenEvent) as Promise<Subscription<never>>,
    follow: (wanted, options = {}) => follow(torii, wanted, options),
    module: (module) => moduleClient(torii, module),
    rawEvents: (filters, options = {}) => subscribeToEvents(torii, filters, options, (event) => event),
    rawQuery: (query, options = {}) => batches(session, query, options),
    async blocks({ from, ...options } = {}) {
      const first = from === undefined ? (await status(options)).blocks + 1n : parseInteger("from", from, 1n);
      return subscribeToBlocks(torii, first, options);
    },
    status,
    logSettings: (options = {}) => readLogSettings(session, options),
    setLogSettings: (settings, options = {}) => writeLogSettings(session, settings, options),
    as: (identity) => clientFor({ ...session, ...identify(identity, chain, torii) }),
  };
}
