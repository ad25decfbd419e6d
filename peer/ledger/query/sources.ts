import type { QueryBox } from "../../../data-model/index.js";
import type { Rows } from "../world/reader.js";
import { accountPermissions, accountRoles, accounts, definitions, domains, roles, triggers } from "../world/tables.js";
import { blockSource, transactionSource } from "./chain-sources.js";
import type { Effort } from "./effort.js";
import type { Source, View } from "./source.js";
import {
  accountFields,
  accountSource,
  assetSource,
  holderSource,
  nameFields,
  nftSource,
  peerSource,
  tableSource,
} from "./world-sources.js";

/** Starting a range, or looking up a hash, is a search of the store. */
const SEEK_UNITS = 4;

/** The same view, with every read charged to `effort`. */
export function charged({ world, chain }: View, effort: Effort): View {
  const sought = <T>(found: T): T => {
    effort.add(SEEK_UNITS);
    return found;
  };
  const rows: Rows = {
    row: (table, key) => effort.read(world.row(table, key)),
    *rows(table, prefix, after) {
      for (const entry of sought(world.rows(table, prefix, after))) yield effort.read(entry);
    },
  };
  return {
    world: rows,
    chain: {
      height: chain.height,
      summary(height) {
        const summary = chain.summary(height);
        // Not all of it: each peer keeps the votes that it happened to get, and a module's work must cost all the same.
        effort.read(summary.header);
        return sought(summary);
      },
      block: (height) => effort.read(chain.block(height)),
      blockBytes: (height) => effort.read(chain.blockBytes(height)),
      receipt: (height, index) => effort.read(chain.receipt(height, index)),
      heightOf: (hash) => sought(chain.heightOf(hash)),
      locate: (hash) => sought(chain.locate(hash)),
    },
  };
}

const idOf = ({ id }: { readonly id: string }): string => id;

export function sourceOf({ world, chain }: View, { kind, value }: QueryBox): Source {
  switch (kind) {
    case "FindDomains":
      return tableSource(world, { table: domains, fields: ["Id.Name"] });
    case "FindAccounts":
      return tableSource(world, { table: accounts, fields: accountFields("Id") });
    case "FindAssets":
      return assetSource(world);
    case "FindAssetsDefinitions":
      return tableSource(world, { table: definitions, fields: nameFields("Id") });
    case "FindNfts":
      return nftSource(world);
    case "FindRoles":
      return tableSource(world, { table: roles, fields: ["Id.Name"] });
    case "FindRoleIds":
      return tableSource(world, { table: roles, fields: ["Name"], rowOf: idOf });
    case "FindPermissionsByAccountId":
      return accountSource(world, value.query.id, {
        table: accountPermissions,
        fields: [],
        rowOf: (r) => r.permission,
      });
    case "FindRolesByAccountId":
      return accountSource(world, value.query.id, { table: accountRoles, fields: ["Name"], rowOf: ({ role }) => role });
    case "FindAccountsWithAsset":
      return holderSource(world, value.query.asset_definition);
    case "FindPeers":
      return peerSource(world);
    case "FindActiveTriggerIds":
      return tableSource(world, { table: triggers, fields: ["Name"], rowOf: idOf });
    case "FindTriggers":
      return tableSource(world, { table: triggers, fields: ["Id.Name"] });
    case "FindTransactions":
      return transactionSource(chain);
    case "FindBlocks":
      return blockSource(chain, "Header.Hash", chain.block);
    case "FindBlockHeaders":
      return blockSource(chain, "Hash", (height) => chain.summary(height).header);
  }
}
