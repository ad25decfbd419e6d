// Each form: its fields, and the instruction that they make.
import { type AccountId, type InstructionBox, mint, names, register, splitAccountId, transfer } from "hifumi/client";
import type { FieldSpec } from "./fields.js";
import * as field from "./fields.js";

export interface FormSpec<V = Record<string, unknown>> {
  readonly title: string;
  readonly lead: string;
  /** By the name of the URL's parameter that fills each in. */
  readonly fields: { readonly [K in keyof V]: FieldSpec<V[K]> };
  build(values: V, me: AccountId): InstructionBox;
}

function form<V>(spec: FormSpec<V> & { readonly tab: string }): FormSpec & { readonly tab: string } {
  return { ...(spec as FormSpec), tab: spec.tab };
}

export const FORMS = {
  transfer: form({
    tab: "Transfer",
    title: "Transfer an asset",
    lead: "Send an amount from your account to another.",
    fields: { asset: field.heldAsset, amount: field.amount, to: field.account("To", false) },
    build: ({ asset, amount, to }, from) => transfer.asset(asset, { amount, from, to }),
  }),
  "transfer-nft": form({
    tab: "Transfer NFT",
    title: "Transfer an NFT",
    lead: "Give an NFT of yours a new owner.",
    fields: { nft: field.ownedNft, to: field.account("To", false) },
    build: ({ nft, to }, from) => transfer.nft(nft, { from, to }),
  }),
  mint: form({
    tab: "Mint",
    title: "Mint an asset",
    lead: "Add to the supply of an asset that you own.",
    fields: { asset: field.ownedAsset, amount: field.amount, to: field.account("To", true) },
    build: ({ asset, amount, to }) => mint.asset(asset, { amount, to }),
  }),
  domain: form({
    tab: "Domain",
    title: "Register a domain",
    lead: "A domain holds accounts, assets and NFTs. You will own it.",
    fields: { name: field.name("looking_glass"), metadata: field.metadata("Metadata") },
    build: ({ name, metadata }) => register.domain(name, { metadata }),
  }),
  account: form({
    tab: "Account",
    title: "Register an account",
    lead: "An account is a public key in a domain.",
    fields: { key: field.publicKey, domain: field.domain, metadata: field.metadata("Metadata") },
    build: ({ key, domain, metadata }) => register.account(`${key}@${domain}`, { metadata }),
  }),
  asset: form({
    tab: "Asset",
    title: "Register an asset",
    lead: "Something that accounts hold amounts of. You will own it, and may mint it.",
    fields: {
      name: field.name("shilling"),
      domain: field.domain,
      scale: field.scale,
      mintable: field.mintable,
      metadata: field.metadata("Metadata"),
    },
    build: ({ name, domain, ...options }) => register.assetDefinition(`${name}#${domain}`, options),
  }),
  nft: form({
    tab: "NFT",
    title: "Register an NFT",
    lead: "One of a kind, with one owner at a time. You will be the first.",
    fields: { name: field.name("watch"), domain: field.domain, content: field.metadata("Content") },
    build: ({ name, domain, content }) => register.nft(`${name}$${domain}`, { content }),
  }),
  name: form({
    tab: "Name",
    title: "Give an account a name",
    lead: "A domain’s owner names the accounts in it.",
    fields: { to: field.account("Account", false), name: field.label, days: field.term },
    build: ({ to, name, days }) => names.register(`${name}@${splitAccountId(to).domain}`, { to, termMs: days }),
  }),
} as const;

export type FormName = keyof typeof FORMS;
