import { z } from "zod";
import {
  AccountId,
  AssetDefinitionId,
  DomainId,
  NftId,
  Numeric,
  RoleId,
  type TextCodec,
  ValueError,
} from "../data-model/index.js";

function orIssue<T>(issues: z.core.$ZodRawIssue[], input: unknown, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof ValueError)) throw error;
    issues.push({ code: "custom", message: error.reason, input });
    return z.NEVER;
  }
}

function id<T extends string>(codec: TextCodec<T>, description: string): z.ZodType<T, string> {
  const canonical = (text: string, { issues }: z.core.ParsePayload): T =>
    orIssue(issues, text, () => codec.parse(text));
  return z
    .codec(z.string(), z.custom<T>(), { decode: canonical, encode: canonical })
    .meta({ title: codec.name, description });
}

const writtenAmount = z.union([z.string(), z.int()], 'expected a whole number, or text such as "12.50"');

const amount: z.ZodType<Numeric, string | number> = z
  .codec(writtenAmount, z.custom<Numeric>(Numeric.is, "Expected an amount, as made by amounts.of"), {
    decode: (given, { issues }) => orIssue(issues, given, () => Numeric.from(given)),
    encode: (value) => value.toString(),
  })
  .meta({ title: "Amount", description: 'An exact amount, such as "12.50"' });

/** Schemas of the ledger's own values. Ids come out in their one canonical spelling, and amounts as `Numeric`. */
export const types = {
  account: id(AccountId, "An account, as public_key@domain"),
  domain: id(DomainId, "A domain's name"),
  assetDefinition: id(AssetDefinitionId, "An asset definition, as name#domain"),
  nft: id(NftId, "An NFT, as name$domain"),
  role: id(RoleId, "A role's name"),
  amount,
};
