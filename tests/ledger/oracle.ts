// What must hold of any world, and of any change to one. It reads rows, and shares no rule with the ledger.
import { domainOf, multisigRole, splitAssetId } from "hifumi/data-model";

const byId = (rows) => new Map(rows.map((row) => [row.id, row]));
const text = (metadata) => JSON.stringify([...metadata].filter(([key]) => !key.startsWith("multisig/")));
const units = ({ mantissa, scale }) => mantissa * 10n ** BigInt(28 - scale);
const named = ({ payload }) => Object.entries(JSON.parse(payload.text) ?? {})[0] ?? [];

export function snapshot(chain) {
  const entities = ["domains", "accounts", "definitions", "nfts", "assets", "roles", "triggers"];
  return {
    ...Object.fromEntries(entities.map((table) => [table, byId(chain.all(table))])),
    tokens: chain.all("accountPermissions"),
    links: chain.all("accountRoles"),
    peers: chain.ledger.peers.join(),
    fuel: chain.ledger.parameters.executor.fuel,
  };
}

const HOMES = {
  domain: "domains",
  account: "accounts",
  authority: "accounts",
  asset_definition: "definitions",
  nft: "nfts",
  trigger: "triggers",
};

/** Whether something that a token names was there before, and is no longer. */
function lostSubject(before, after, permission) {
  const [field, id] = named(permission);
  const gone = (table, key) => before[table].has(key) && !after[table].has(key);
  const lost = (table, key) => gone(table, key) || (table !== "triggers" && gone("domains", domainOf(key)));
  if (field !== "asset") return field !== undefined && lost(HOMES[field], id);
  const { account, definition } = splitAssetId(id);
  return lost("accounts", account) || lost("definitions", definition);
}

/** Descriptions of whatever is inconsistent. A token or a trigger may name what is yet to come, but not what has gone. */
export function faults(world, before) {
  const outlives = (permission) => lostSubject(before, world, permission);
  const { domains, accounts, definitions, nfts, assets, roles, triggers } = world;
  const found = [];
  const check = (rows, fault, holds) => {
    for (const row of rows.values()) if (!holds(row)) found.push(`${fault}: ${row.id ?? row.account}`);
  };
  const sumOf = (id) =>
    [...assets.values()].reduce(
      (sum, asset) => sum + (splitAssetId(asset.id).definition === id ? units(asset.value) : 0n),
      0n,
    );
  check(definitions, "wrong total", ({ id, total_quantity }) => sumOf(id) === units(total_quantity));
  for (const rows of [accounts, definitions, nfts]) check(rows, "no domain", ({ id }) => domains.has(domainOf(id)));
  for (const rows of [domains, definitions, nfts]) check(rows, "no owner", ({ owned_by }) => accounts.has(owned_by));
  check(
    assets,
    "stray balance",
    ({ id }) => accounts.has(splitAssetId(id).account) && definitions.has(splitAssetId(id).definition),
  );
  check(world.tokens, "stray token", ({ account, permission }) => accounts.has(account) && !outlives(permission));
  check(world.links, "stray role link", ({ account, role }) => accounts.has(account) && roles.has(role));
  check(roles, "stray token in role", ({ permissions }) => !permissions.some(outlives));
  check(
    roles,
    "stray multisig role",
    ({ id }) => !id.startsWith("MULTISIG") || [...accounts.keys()].map(multisigRole).includes(id),
  );
  check(
    triggers,
    "no authority",
    ({ action }) => accounts.has(action.authority) || !before.accounts.has(action.authority),
  );
  return found;
}

function powers(world, actor) {
  const inRole = (role) => world.links.some((link) => link.account === actor && link.role === role);
  const held = [
    ...world.tokens.flatMap(({ account, permission }) => (account === actor ? permission : [])),
    ...[...world.roles.values()].flatMap(({ id, permissions }) => (inRole(id) ? permissions : [])),
  ];
  const has = (name, id) => held.some((token) => token.name === `Can${name}` && named(token)[1] === id);
  const domain = (id) => world.domains.get(id)?.owned_by === actor;
  const home = (id) => domain(domainOf(id));
  const account = (id) => id === actor || home(id);
  const definition = (id) => world.definitions.get(id)?.owned_by === actor || home(id);
  const nft = (id) => world.nfts.get(id)?.owned_by === actor || home(id);
  const trigger = (id) => world.triggers.has(id) && account(world.triggers.get(id).action.authority);
  const grants = (permission) => {
    const [field, id] = named(permission);
    if (field === undefined) return permission.name === "CanSetParameters" && has("SetParameters");
    if (field === "nft") return permission.name === "CanTransferNft" ? nft(id) : home(id);
    if (field !== "asset")
      return { domain, account, authority: account, asset_definition: definition, trigger }[field](id);
    return (
      account(splitAssetId(id).account) ||
      (permission.name === "CanMintAsset" && definition(splitAssetId(id).definition))
    );
  };
  return { inRole, has, domain, home, account, definition, nft, trigger, grants };
}

function entityRules(before, after, actor) {
  const can = powers(before, actor);
  const within = (id) => !after.domains.has(domainOf(id));
  const handsOver = (row) => can.account(row.owned_by) || !after.accounts.has(row.owned_by);
  const registers =
    (kind) =>
    ({ id, owned_by = actor }) =>
      owned_by === actor && (can.home(id) || can.has(`Register${kind}`, domainOf(id)));
  return {
    domains: {
      add: ({ owned_by }) => owned_by === actor && can.has("RegisterDomain"),
      remove: ({ id }) => can.domain(id) || can.has("UnregisterDomain", id),
      owner: handsOver,
      edit: ({ id }) => can.domain(id) || can.has("ModifyDomainMetadata", id),
    },
    accounts: {
      add: registers("Account"),
      remove: ({ id }) => within(id) || can.account(id) || can.has("UnregisterAccount", id),
      edit: ({ id }) => can.account(id) || can.has("ModifyAccountMetadata", id),
    },
    definitions: {
      add: registers("AssetDefinition"),
      remove: ({ id }) => within(id) || can.definition(id) || can.has("UnregisterAssetDefinition", id),
      owner: (row) => handsOver(row) || can.home(row.id),
      edit: ({ id }) => can.definition(id) || can.has("ModifyAssetDefinitionMetadata", id),
    },
    nfts: {
      add: registers("Nft"),
      remove: ({ id }) => within(id) || can.home(id) || can.has("UnregisterNft", id),
      owner: (row) => handsOver(row) || can.home(row.id) || can.has("TransferNft", row.id),
      edit: ({ id }) => can.home(id) || can.has("ModifyNftMetadata", id),
    },
    triggers: {
      add: ({ action: { authority } }) => can.home(authority) || can.has("RegisterTrigger", authority),
      remove: ({ id, action }) =>
        !after.accounts.has(action.authority) ||
        can.trigger(id) ||
        can.has("UnregisterTrigger", id) ||
        can.has("ModifyTrigger", id),
      edit: ({ id }) => can.trigger(id) || can.has("ModifyTriggerMetadata", id),
      count: ({ id }) => can.trigger(id) || can.has("ModifyTrigger", id),
    },
    roles: {
      add: ({ id }) =>
        id.startsWith("MULTISIG") ? after.accounts.size > before.accounts.size : can.has("ManageRoles"),
      remove: ({ id }) =>
        can.has("ManageRoles") || (id.startsWith("MULTISIG") && after.accounts.size < before.accounts.size),
    },
  };
}

const ASPECTS = {
  owner: (row) => row.owned_by,
  edit: (row) => text(row.metadata ?? row.content ?? row.action?.metadata ?? []),
  count: (row) => row.action?.repeats.value,
};

function* entityChanges(before, after, actor) {
  for (const [table, rules] of Object.entries(entityRules(before, after, actor))) {
    for (const [id, row] of after[table]) if (!before[table].has(id)) yield [`add ${table}`, rules.add(row)];
    for (const [id, row] of before[table]) {
      const now = after[table].get(id);
      if (now === undefined) yield [`remove ${table}`, rules.remove(row)];
      else
        for (const [aspect, read] of Object.entries(ASPECTS))
          if (read(row) !== read(now)) yield [`${aspect} ${table}`, rules[aspect](row)];
    }
  }
}

function* moneyChanges(before, after, can) {
  const amount = (world, id) => (world.assets.has(id) ? units(world.assets.get(id).value) : 0n);
  for (const id of new Set([...before.assets.keys(), ...after.assets.keys()])) {
    const { account, definition } = splitAssetId(id);
    if (!after.accounts.has(account) || !after.definitions.has(definition)) continue;
    const may = (verb) =>
      can.definition(definition) || can.has(`${verb}Asset`, id) || can.has(`${verb}AssetWithDefinition`, definition);
    const [was, is] = [before, after].map((world) => units(world.definitions.get(definition).total_quantity));
    const verb = is === was ? "Transfer" : "Burn";
    if (amount(after, id) < amount(before, id)) yield [verb, can.account(account) || may(verb)];
    if (amount(after, id) > amount(before, id) && is > was) yield ["Mint", may("Mint")];
  }
}

function* rightsChanges(before, after, can) {
  const changed = (rowsOf) => {
    const [was, is] = [before, after].map((world) => new Map(rowsOf(world).map((row) => [JSON.stringify(row), row])));
    return [...[...was].filter(([key]) => !is.has(key)), ...[...is].filter(([key]) => !was.has(key))].map(
      ([, row]) => row,
    );
  };
  const wentWithSubject = (permission) => lostSubject(before, after, permission);
  const lasting = (role) => before.roles.has(role) && after.roles.has(role);
  for (const { account, permission } of changed((world) => world.tokens)) {
    if (after.accounts.has(account) && !wentWithSubject(permission)) yield ["token", can.grants(permission)];
  }
  for (const { account, role } of changed((world) => world.links)) {
    if (after.accounts.has(account) && lasting(role)) yield ["role link", can.inRole(role)];
  }
  const roleTokens = (world) =>
    [...world.roles.values()].flatMap(({ id, permissions }) => permissions.map((permission) => ({ id, permission })));
  for (const { id, permission } of changed(roleTokens)) {
    if (lasting(id) && !wentWithSubject(permission)) yield ["role token", can.inRole(id) && can.grants(permission)];
  }
}

/** Each change that one instruction made, with whether `actor` had the right to it beforehand. */
export function* changes(before, after, actor) {
  const can = powers(before, actor);
  yield* entityChanges(before, after, actor);
  yield* moneyChanges(before, after, can);
  yield* rightsChanges(before, after, can);
  if (before.peers !== after.peers) yield ["peers", can.has("ManagePeers")];
  if (before.fuel !== after.fuel) yield ["parameters", can.has("SetParameters")];
}

/** As whom an instruction may act: a called trigger's authority, a multisig account at its quorum, or else its sender. */
export function actorOf(world, sender, { kind, value }) {
  const can = powers(world, sender);
  if (kind === "ExecuteTrigger" && (can.trigger(value.trigger) || can.has("ExecuteTrigger", value.trigger))) {
    return world.triggers.get(value.trigger).action.authority;
  }
  const approval = kind === "Custom" ? value.payload.value.Approve : undefined;
  const stored = (key) => world.accounts.get(approval?.account)?.metadata.get(`multisig/${key}`)?.value;
  const entry = stored(`proposals/${approval?.instructions_hash.toLowerCase()}`);
  if (entry === undefined) return sender;
  const { signatories, quorum } = stored("spec");
  const weight = [...new Set([...entry.approvals, sender])].reduce((sum, id) => sum + (signatories[id] ?? 0), 0);
  return weight >= quorum ? approval.account : sender;
}
