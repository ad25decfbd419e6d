import {
  type Bitmap,
  type BlockStatus,
  DataEventFilter,
  EventFilterBox,
  EventSets,
  ExecutionTime,
  PipelineEventFilterBox,
} from "../../data-model/index.js";
import type { AccountText, HashText, IdKind, IdText, TriggerText } from "../id-text.js";
import { checked, invalid, oneOrMany, optionalId, parseInteger } from "../input.js";
import type { ChangeEvent, EventType, LedgerEvent } from "./event.js";

/** One of Iroha's filters, marked with the types of event that it lets through. */
export type EventFilter<T extends string = EventType> = EventFilterBox & { readonly __types?: T };

type TypesOf<F> = F extends readonly (infer Item)[]
  ? TypesOf<Item>
  : "__types" extends keyof F
    ? NonNullable<F["__types"]>
    : EventType;

/** The events that a filter, or an array of filters, lets through. */
export type EventOf<F> = Extract<LedgerEvent, { readonly type: TypesOf<F> }>;

type Subject = keyof typeof EventSets;
type Flag<S extends Subject> = (typeof EventSets)[S]["flags"][number];

type Passed<S extends Subject, F extends string> = F extends `Any${infer Inner}`
  ? Extract<EventType, `${Inner}.${string}` | (Inner extends "Account" ? `Asset.${string}` : never)>
  : `${S}.${F}`;

interface Only<F> {
  /** The kinds of event wanted. The default is all. */
  readonly only?: F | readonly F[];
}

type ChangeFilter<S extends Subject, K extends IdKind> = <T extends string = string, F extends Flag<S> = Flag<S>>(
  match?: { readonly id?: IdText<K, T> } & Only<F>,
) => EventFilter<Passed<S, NoInfer<F>>>;

function eventSet(subject: Subject, only: string | readonly string[] | undefined): number {
  const set: Bitmap<string> = EventSets[subject];
  const hint = "Leave `only` out to get every kind.";
  const chosen = only === undefined ? set.all : checked("kind of event", hint, () => set.of(...oneOrMany(only)));
  if (chosen === 0) throw invalid("With `only` empty, the filter would match nothing", hint);
  return chosen;
}

function changes<S extends Subject, K extends IdKind>(subject: S, kind: K): ChangeFilter<S, K> {
  return ({ id, only } = {}) => {
    const value = { id_matcher: optionalId(kind, id), event_set: eventSet(subject, only) };
    return EventFilterBox.Data({ kind: subject, value } as DataEventFilter);
  };
}

function height(given: number | bigint | undefined): bigint | null {
  return given === undefined ? null : parseInteger("height", given, 1n);
}

type TransactionStage = "Queued" | "Expired" | "Approved";
type BlockStage = Exclude<BlockStatus["kind"], "Rejected">;
type RunOutcome = "Success" | "Failure";

function stage<K extends string>(kind: K | undefined): { readonly kind: K } | null {
  return kind === undefined ? null : { kind };
}

/**
 * Filters, for subscriptions and for triggers. What a filter leaves out matches anything.
 *
 * @example
 * const events = await client.events([on.nft({ only: "OwnerChanged" }), on.account({ id: rabbit })]);
 */
export const on = {
  /** Every change to the ledger's state. */
  change(): EventFilter<ChangeEvent["type"]> {
    return EventFilterBox.Data(DataEventFilter.Any);
  },
  /** A domain and all that is in it. A balance is in its holder's domain. */
  domain: changes("Domain", "DomainId"),
  /**
   * An account and its balances.
   *
   * @example
   * on.account({ id: rabbit, only: "AnyAsset" });
   */
  account: changes("Account", "AccountId"),
  /**
   * One account's balance of one asset definition, or all balances.
   *
   * @example
   * on.asset({ id: `rose#wonderland#${rabbit}`, only: ["Added", "Removed"] });
   */
  asset: changes("Asset", "AssetId"),
  assetDefinition: changes("AssetDefinition", "AssetDefinitionId"),
  nft: changes("Nft", "NftId"),
  role: changes("Role", "RoleId"),
  /** Changes to a trigger. For its runs, see `triggerCompleted`. */
  trigger: changes("Trigger", "TriggerId"),
  peer: changes("Peer", "PublicKey"),
  /** A parameter is set. */
  configuration(): EventFilter<"Configuration.Changed"> {
    return EventFilterBox.Data(DataEventFilter.Configuration({ event_set: EventSets.Configuration.all }));
  },
  executor(): EventFilter<"Executor.Upgraded"> {
    return EventFilterBox.Data(DataEventFilter.Executor({ event_set: EventSets.Executor.all }));
  },

  /** Transactions on their way. Iroha's filters cannot ask for rejections alone: leave `status` out to get them. */
  transaction<H extends string = string, S extends TransactionStage = never>(
    match: { readonly hash?: HashText<H>; readonly height?: number | bigint; readonly status?: S } = {},
  ): EventFilter<`Transaction.${[S] extends [never] ? TransactionStage | "Rejected" : NoInfer<S>}`> {
    const status = stage<TransactionStage>(match.status);
    const filter = { hash: optionalId("Hash", match.hash), block_height: height(match.height), status };
    return EventFilterBox.Pipeline(PipelineEventFilterBox.Transaction(filter));
  },

  /** Blocks on their way. `Applied` is the last status. */
  block<S extends BlockStage = BlockStage>(
    match: { readonly height?: number | bigint; readonly status?: S } = {},
  ): EventFilter<`Block.${NoInfer<S>}`> {
    const filter = { height: height(match.height), status: stage<BlockStage>(match.status) };
    return EventFilterBox.Pipeline(PipelineEventFilterBox.Block(filter));
  },

  /**
   * At `start`, which for a trigger must not be past, and then after every `periodMs` if that is given.
   *
   * @example
   * on.schedule({ start: new Date("2040-01-01T00:00Z"), periodMs: 3_600_000 });
   */
  schedule(when: { readonly start: Date | number | bigint; readonly periodMs?: number | bigint }): EventFilter<"Time"> {
    const { start, periodMs } = when;
    const start_ms = parseInteger("start", start instanceof Date ? start.getTime() : start, 0n);
    const period_ms = periodMs === undefined ? null : parseInteger("periodMs", periodMs, 1n);
    return EventFilterBox.Time(ExecutionTime.Schedule({ start_ms, period_ms }));
  },

  /** Once in each block, after its transactions. */
  everyBlock(): EventFilter<"Time"> {
    return EventFilterBox.Time(ExecutionTime.PreCommit);
  },

  /** An `executeTrigger` instruction, by the trigger that it calls and the account that sent it. */
  executeTrigger<T extends string = string, A extends string = string>(
    match: { readonly id?: TriggerText<T>; readonly authority?: AccountText<A> } = {},
  ): EventFilter<"ExecuteTrigger"> {
    const authority = optionalId("AccountId", match.authority);
    return EventFilterBox.ExecuteTrigger({ trigger_id: optionalId("TriggerId", match.id), authority });
  },

  /** A trigger has run. */
  triggerCompleted<T extends string = string, O extends RunOutcome = RunOutcome>(
    match: { readonly id?: TriggerText<T>; readonly outcome?: O } = {},
  ): EventFilter<`TriggerCompleted.${NoInfer<O>}`> {
    const filter = { trigger_id: optionalId("TriggerId", match.id), outcome_type: match.outcome ?? null };
    return EventFilterBox.TriggerCompleted(filter);
  },
};
