// `hifumi/contract`: the library for contracts and triggers. This folder is AssemblyScript, which `kagami wasm build`
// compiles together with the contract.
export { Amount } from "./amount";
export { Block, Context, TriggerContext } from "./context";
export { Account, Asset, AssetDefinition, Domain, Metadata, Nft, Permission } from "./entities";
export { Event } from "./event";
export { attempt, execute, Instruction } from "./execute";
export { find } from "./find";
export { accountId, domainOf } from "./ids";
export {
  burn,
  custom,
  executeTrigger,
  grant,
  mint,
  register,
  removeMetadata,
  revoke,
  setMetadata,
  transfer,
  unregister,
} from "./instructions";
export { Json } from "./json";
export { log } from "./log";
export { Query } from "./query";
export { Refusal } from "./refusal";
