import { type Client, type DryRunOptions, DryRunResult } from "../../client/node.js";
import type { JsonObject } from "../../data-model/index.js";
import type { Context } from "../context.js";
import { Refusal } from "../exit.js";

/** Prints what the work would do, and fails if it would be rejected, as the write itself would. */
export async function dryRun(
  context: Context,
  work: Parameters<Client["dryRun"]>[0],
  options: DryRunOptions,
  facts?: JsonObject,
): Promise<void> {
  const result = await (await context.client()).dryRun(work, options);
  context.show({ ...(DryRunResult.toJSON(result) as JsonObject), ...facts });
  if (result.status === "approved") return;
  throw new Refusal(
    `The transaction would be rejected: ${result.reason_text}`,
    "This was a dry run: nothing was sent.",
  );
}
