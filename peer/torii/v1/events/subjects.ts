// What an event is about, in the terms of the stream's filters.
import {
  type AssetId,
  type DataEvent,
  domainOf,
  type EventBox,
  type EventLevel,
  EventSets,
  eventLevels,
  type ModuleEvent,
  moduleEventOf,
  type ReceiptSubject,
  splitAssetId,
} from "../../../../data-model/index.js";

/** The filters that take ids, by the subject that has such ids. */
const ID_FILTERS = {
  Domain: "domain",
  Account: "account",
  Asset: "asset",
  AssetDefinition: "definition",
  Nft: "nft",
  Role: "role",
  Trigger: "trigger",
  Peer: "peer",
} as const;

export type Topic = (typeof ID_FILTERS)[keyof typeof ID_FILTERS] | "transaction" | "module" | "type";

/** A filter, and a value of it that lets the event through. */
export type Mention = readonly [Topic, string];

/** The names are those of the SDK's flat events. */
export const EVENT_TYPES: readonly string[] = [
  ...Object.entries(EventSets).flatMap(([subject, { flags }]) =>
    flags.filter((flag) => !flag.startsWith("Any")).map((flag) => `${subject}.${flag}`),
  ),
  "Transaction.Approved",
  "Transaction.Rejected",
  "ExecuteTrigger",
  "TriggerCompleted.Success",
  "TriggerCompleted.Failure",
  "Time",
  "Block.Applied",
];

/** `Asset` for `Asset.Added`. */
export function familyOf(type: string): string {
  return type.split(".")[0] as string;
}

interface Tagged {
  readonly kind: string;
  readonly value: unknown;
}

export interface Subjects {
  readonly type: string;
  readonly mentions: readonly Mention[];
  readonly emitted?: ModuleEvent | undefined;
}

function changeSubjects(event: DataEvent): Subjects {
  const levels = eventLevels(event);
  const mentions = levels.flatMap(({ subject, id }): Mention[] =>
    id === null ? [] : [[ID_FILTERS[subject as keyof typeof ID_FILTERS], id]],
  );
  const { subject, id } = levels.at(-1) as EventLevel;
  if (subject === "Asset") {
    const { definition } = splitAssetId(id as AssetId);
    mentions.push(["definition", definition], ["domain", domainOf(definition)]);
  }
  const { kind, value } = levels.reduce<Tagged>((outer) => outer.value as Tagged, event);
  const details = (typeof value === "object" ? value : {}) as Readonly<Record<string, string | undefined>>;
  const owner = details.new_owner ?? details.owned_by;
  if (owner !== undefined) mentions.push(["account", owner]);
  if (subject === "Account" && details.role !== undefined) mentions.push(["role", details.role]);
  return { type: `${subject}.${kind}`, mentions };
}

function ownSubjects({ kind, value }: EventBox): Subjects {
  switch (kind) {
    case "Data":
      return changeSubjects(value);
    case "Pipeline":
      return { type: `${value.kind}.${value.value.status.kind}`, mentions: [] };
    case "Time":
      return { type: kind, mentions: [] };
    case "ExecuteTrigger":
      return {
        type: kind,
        mentions: [
          ["trigger", value.trigger_id],
          ["account", value.authority],
        ],
      };
    case "TriggerCompleted":
      return { type: `${kind}.${value.outcome.kind}`, mentions: [] };
  }
}

export function subjectsOf(event: EventBox, cause: ReceiptSubject): Subjects {
  const { type, mentions } = ownSubjects(event);
  const all: Mention[] = [["type", type], ["type", familyOf(type)], ...mentions];
  if (cause.kind !== "Block") all.push([cause.kind === "Trigger" ? "trigger" : "transaction", cause.value]);
  const emitted = moduleEventOf(event);
  if (emitted !== undefined) {
    all.push(["module", emitted.module], ["module", `${emitted.module}/${emitted.name}`]);
    for (const account of emitted.accounts) all.push(["account", account]);
  }
  return { type, mentions: all, emitted };
}
