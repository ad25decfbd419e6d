import { types, z } from "hifumi/module";
import { expect, test } from "vitest";
import { labelOf, typeText } from "../../console/modules/schema.js";

const tree = z.object({
  get children() {
    return z.array(tree);
  },
});

test.each([
  [z.object({}), "{}"],
  [
    z.object({ to: types.account, amount: types.amount, note: z.string().optional() }),
    "{ to: AccountId, amount: Amount, note?: string }",
  ],
  [z.array(z.int().nullable()), "(integer | null)[]"],
  [z.array(z.object({ state: z.enum(["open", "done"]) })), '{ state: "open" | "done" }[]'],
  [z.tuple([types.domain, z.int()]), "[DomainId, integer]"],
  [z.record(z.string(), z.boolean()), "Record<string, boolean>"],
  [z.literal(7), "7"],
  [z.unknown(), "any"],
  [tree, "{ children: any[] }"],
])("a schema reads as a type: %#", (schema, text) => {
  expect(typeText(z.toJSONSchema(schema, { io: "input" }))).toBe(text);
});

test.each([
  ["to", "To"],
  ["term_ms", "Term, in milliseconds"],
  ["dailyLimit", "Daily limit"],
  ["nfts", "NFTs"],
  ["_id", "_id"],
])("the member %s is labelled %s", (name, label) => {
  expect(labelOf(name)).toBe(label);
});
