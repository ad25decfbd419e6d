// Compiled by types.test.ts, and never run.
import {
  AccountId,
  type AssetDefinitionId,
  type AssetId,
  type Client,
  createClient,
  type DomainId,
  grant,
  KeyPair,
  mint,
  multisig,
  type NftId,
  on,
  permission,
  type RoleId,
  register,
  setMetadata,
  setParameter,
  transfer,
  unregister,
} from "hifumi/client";

declare const client: Client;
declare const domain: DomainId;
declare const account: AccountId;
declare const definition: AssetDefinitionId;
declare const asset: AssetId;
declare const nft: NftId;
declare const role: RoleId;
declare const typedIn: string;
const signer = KeyPair.random();
const key = signer.publicKey;

// Literals, typed values, templates and run-time text all fit.
register.domain("looking_glass");
register.domain(domain);
register.domain(`garden_${Date.now()}`);
register.account(account);
register.account(`${key}@wonderland`);
register.account(`${key}@${domain}`);
register.account(typedIn);
register.account(AccountId.parse(typedIn));
const rabbit = `${key}@looking_glass`;
register.account(rabbit);
register.assetDefinition("rose#wonderland");
register.assetDefinition(`rose#${domain}`);
register.assetDefinition(definition);
register.nft("badge$wonderland");
register.nft(`badge$${domain}`);
register.nft(nft);
register.peer(key);
transfer.asset(definition, { amount: "0.5", from: account, to: `${key}@wonderland` });
mint.asset(Math.random() < 0.5 ? "rose#wonderland" : definition, { amount: 1n, to: rabbit });
permission.CanTransferAsset(asset);
permission.CanTransferAsset(`rose##${account}`);
permission.CanTransferAsset(`${definition}#${account}`);
permission.CanTransferAsset(`rose#garden#${key}@wonderland`);
permission.CanRegisterTrigger(account);
multisig.register(rabbit, { signatories: [account, `${key}@wonderland`], quorum: 2 });
multisig.register(rabbit, { signatories: new Map([[account, 2]]), quorum: 2 });
on.asset({ id: `rose#wonderland#${account}` });
on.asset({ id: asset });
on.asset({ id: `${definition}#${account}` });
on.account({ id: account });
on.account({ id: Math.random() < 0.5 ? account : undefined });
on.nft({ id: `badge$${domain}` });
on.domain({ id: domain });
client.find.balance(definition, account);
client.find.balance(definition, typedIn);
multisig.register(rabbit, { signatories: [account, rabbit], quorum: 2 });
createClient({ url: "http://127.0.0.1:8080", chain: "0", domain: "wonderland", signer });

// @ts-expect-error a definition is no domain
register.domain("rose#wonderland");
// @ts-expect-error nor is an account
register.domain(`${key}@wonderland`);
// @ts-expect-error nor a typed account
register.domain(account);
// @ts-expect-error nor a role, though both are bare names
register.domain(role);
// @ts-expect-error nor a key
unregister.domain(key);
// @ts-expect-error a name is no account
register.account("alice");
// @ts-expect-error nor is a bare key
register.account(key);
// @ts-expect-error nor an asset, though it holds an @
register.account("rose##ed0120@wonderland");
// @ts-expect-error nor a typed asset
register.account(asset);
// @ts-expect-error nor an asset's template
register.account(`rose##${account}`);
// @ts-expect-error an asset is no definition, though it holds a #
register.assetDefinition("rose##ed0120@wonderland");
// @ts-expect-error nor is a typed asset
mint.asset(asset, { amount: 1, to: account });
// @ts-expect-error nor an asset's template
mint.asset(`${definition}#${account}`, { amount: 1, to: account });
// @ts-expect-error nor an NFT
register.assetDefinition("badge$wonderland");
// @ts-expect-error a definition is no NFT
register.nft("badge#wonderland");
// @ts-expect-error one wrong member spoils a union
register.nft(Math.random() < 0.5 ? nft : definition);
// @ts-expect-error ids inside options are checked too
transfer.asset(definition, { amount: 1, from: asset, to: account });
// @ts-expect-error and each on its own
transfer.nft(nft, { from: account, to: "wonderland" });
// @ts-expect-error in lists too
multisig.register(account, { signatories: [account, definition], quorum: 1 });
// @ts-expect-error a definition is no asset
permission.CanTransferAsset("rose#wonderland");
// @ts-expect-error nor is an account
permission.CanTransferAsset(`${key}@wonderland`);
// @ts-expect-error a token takes its own kind of id
permission.CanRegisterAccount(account);
// @ts-expect-error and cannot do without it
permission.CanRegisterAccount();
// @ts-expect-error this one takes none
permission.CanManagePeers(domain);
// @ts-expect-error there is no such token
permission.CanDoAnything();
// @ts-expect-error a role's permission goes to a role
grant.rolePermission(permission.CanManagePeers(), { to: account });
// @ts-expect-error an NFT is no account
setMetadata.account(nft, "key", 1);
// @ts-expect-error there is no such parameter
setParameter("block.fuel", 1);
// @ts-expect-error filters check their ids
on.account({ id: definition });
// @ts-expect-error an optional id is checked like any other
client.find.balance(definition, asset);
// @ts-expect-error also as a template
on.account({ id: `rose##${account}` });
// @ts-expect-error also as a literal
on.domain({ id: "rose#wonderland" });
// @ts-expect-error lookups check theirs
client.find.domain("rose#wonderland");
// @ts-expect-error here the two are swapped
client.find.balance(account, definition);
// @ts-expect-error and predicates
client.find.assets().where((row) => row.id.account.equals(asset));
// @ts-expect-error and the client's own settings
client.as({ domain: account, signer });
