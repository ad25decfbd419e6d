export { ProofError, type ProofFault } from "./errors.js";
export type { LightClient, LightClientOptions, SyncResult } from "./light-client.js";
export type { ProvenChange, ProvenRun, ProvenTransaction } from "./proof.js";
