// The types whose JSON form does not follow from their schema entry. A test holds these to what the codecs write.
import { ALGORITHMS, type Described, NewRole, scale } from "../../../../data-model/index.js";

export type JsonSchema = Readonly<Record<string, unknown>>;

type OwnForm = (schemaOf: (type: Described) => JsonSchema, type: Described) => JsonSchema;

const KEY = "ed0120CE7FA46C9DCE7EA4B125E2E36BDB63EA33073E7590AC92816AE1E861B7048B03";

// Only what every dialect of regular expressions reads alike. The peer refuses other white space too.
const NAME = "[^ @#$]+";
const HEX = "[0-9a-fA-F]";
const ACCOUNT = `${HEX}+@${NAME}`;

function textual(description: string, example: string, pattern?: string): OwnForm {
  return () => ({ type: "string", description, ...(pattern && { pattern: `^${pattern}$` }), examples: [example] });
}

function object(properties: Record<string, JsonSchema>): JsonSchema {
  return { type: "object", properties, required: Object.keys(properties) };
}

export const OWN_FORMS: Readonly<Record<string, OwnForm>> = {
  Name: textual("Text without white space, `@`, `#` or `$`.", "colour", NAME),
  DomainId: textual("A domain's name.", "wonderland", NAME),
  RoleId: textual("A role's name.", "AUDITOR", NAME),
  TriggerId: textual("A trigger's name.", "daily_rose", NAME),
  AccountId: textual("`public_key@domain`", `${KEY}@wonderland`, ACCOUNT),
  AssetDefinitionId: textual("`name#domain`", "rose#wonderland", `${NAME}#${NAME}`),
  AssetId: textual(
    "`name#domain#account`, or `name##account` if the account is in the same domain.",
    `rose##${KEY}@wonderland`,
    `${NAME}#[^ @#$]*#${ACCOUNT}`,
  ),
  NftId: textual("`name$domain`", "badge$wonderland", `${NAME}\\$${NAME}`),
  PublicKey: textual("A public key, as a multihash in hex.", KEY, `${HEX}+`),
  Hash: textual(
    "32 bytes in hex, written in upper case.",
    "5EFCA16982585107510A2998BBA68E9C2E94C9EDE72DB10577BC7F3F372F685F",
    `${HEX}{64}`,
  ),
  Numeric: textual("An exact decimal that is not negative, with at most 28 places.", "12.50"),
  Signature: () => ({ type: "string", description: "A signature in hex.", pattern: `^(${HEX}{2})*$` }),
  WasmSmartContract: () => ({ type: "string", description: "A WebAssembly module.", contentEncoding: "base64" }),
  Algorithm: () => ({ type: "string", enum: ALGORITHMS }),
  Json: () => ({ description: "Any JSON value." }),
  Peer: textual("`public_key@host:port`", `${KEY}@127.0.0.1:1337`),
  SocketAddr: textual("`host:port`", "127.0.0.1:1337"),
  SocketAddrV4: textual("`a.b.c.d:port`", "127.0.0.1:1337"),
  SocketAddrV6: textual("`[address]:port`", "[0:0:0:0:0:0:0:1]:1337"),
  SocketAddrHost: textual("`host:port`", "localhost:1337"),
  Ipv4Addr: textual("An IPv4 address.", "127.0.0.1"),
  Ipv6Addr: textual("An IPv6 address.", "0:0:0:0:0:0:0:1"),
  BlockRejectionReason: () => ({ type: "null" }),
  ExecutorEvent: (schemaOf, type) => schemaOf(type.parts()[0] as Described),
  Uptime: (schemaOf) => object({ secs: schemaOf(scale.u64), nanos: schemaOf(scale.u32) }),
  NewRole(schemaOf) {
    const [role, account] = NewRole.parts() as [Described, Described];
    const [id, permissions] = role.parts().map(schemaOf) as [JsonSchema, JsonSchema];
    return object({ id, permissions, grant_to: schemaOf(account) });
  },
};
