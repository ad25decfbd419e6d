/**
 * All that a module imports. Modules are trusted code that operators install, and run in no sandbox.
 *
 * @module
 */
export { z } from "zod";
export { burn, mint, transfer } from "../client/instructions/assets.js";
export { removeMetadata, setMetadata } from "../client/instructions/metadata.js";
export { grant, permission, revoke } from "../client/instructions/permissions.js";
export { register, unregister } from "../client/instructions/register.js";
export { executeTrigger, log } from "../client/instructions/system.js";
export type {
  AccountId,
  AssetDefinitionId,
  DataEvent,
  DomainId,
  InstructionBox,
  NftId,
  Numeric,
  RoleId,
} from "../data-model/index.js";
export { domainOf, moduleInstruction } from "../data-model/index.js";
export type {
  BlockContext,
  Cell,
  CheckContext,
  Context,
  Effects,
  Entry,
  LedgerReader,
  MethodContext,
  Movement,
  Range,
  ReadContext,
  ReadonlyCell,
  ReadonlyStore,
  StateContext,
  Store,
} from "./context.js";
export { defineModule, type Module, type Of } from "./define.js";
export type { EndpointsOf, EventsOf, InstructionsOf, LawsOf, PermissionsOf } from "./infer.js";
export { amounts, reject } from "./reject.js";
export { types } from "./types.js";
