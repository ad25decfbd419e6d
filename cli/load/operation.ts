import type { AccountId, Client, Instructions } from "../../client/node.js";
import type { World } from "./world.js";

/** The configured account's way to one peer. */
export interface LoadClient extends Pick<Client, "account" | "find"> {
  /** Resolves when the transaction is approved. `as` is a trader, who then signs it. */
  submit(instructions: Instructions, as?: AccountId): Promise<unknown>;
}

/** Sends one transaction or query, and resolves when it has succeeded. */
export type Action = (client: LoadClient, world: World) => Promise<unknown>;

export interface Operation {
  /** What the set-up must provide. */
  readonly needs: readonly Need[];
  /** What it does, by turns, each under a phrase that follows "cannot". */
  readonly actions: Readonly<Record<string, Action>>;
}

export type Need = "domain" | "coin" | "traders";
