import { alias, type Codec, type Infer } from "../codec/codec.js";
import { option } from "../codec/collections.js";
import { type EnumCodec, enumeration, versioned } from "../codec/enum.js";
import { nonZero, u64, unit } from "../codec/primitives.js";
import { type StructOf, struct } from "../codec/struct.js";
import { digest } from "../crypto/hash.js";
import { Signature } from "../crypto/signature.js";
import { type Signed, signedBy } from "../crypto/signed.js";
import { AccountId, AssetDefinitionId } from "../ids.js";
import { Name } from "../name.js";
import { ForwardCursor } from "./output.js";
import { type Predicate, predicateCodec, type Selector, type Shape, selectorsCodec } from "./shape.js";
import { ROW_SHAPES } from "./shapes.js";

/** Each iterable query, in wire order: the shape of its rows, and its arguments if it has any. */
export const QUERIES = {
  FindDomains: { row: ROW_SHAPES.Domain, arguments: null },
  FindAccounts: { row: ROW_SHAPES.Account, arguments: null },
  FindAssets: { row: ROW_SHAPES.Asset, arguments: null },
  FindAssetsDefinitions: { row: ROW_SHAPES.AssetDefinition, arguments: null },
  FindNfts: { row: ROW_SHAPES.Nft, arguments: null },
  FindRoles: { row: ROW_SHAPES.Role, arguments: null },
  FindRoleIds: { row: ROW_SHAPES.RoleId, arguments: null },
  FindPermissionsByAccountId: { row: ROW_SHAPES.Permission, arguments: { id: AccountId } },
  FindRolesByAccountId: { row: ROW_SHAPES.RoleId, arguments: { id: AccountId } },
  FindAccountsWithAsset: { row: ROW_SHAPES.Account, arguments: { asset_definition: AssetDefinitionId } },
  FindPeers: { row: ROW_SHAPES.PeerId, arguments: null },
  FindActiveTriggerIds: { row: ROW_SHAPES.TriggerId, arguments: null },
  FindTriggers: { row: ROW_SHAPES.Trigger, arguments: null },
  FindTransactions: { row: ROW_SHAPES.CommittedTransaction, arguments: null },
  FindBlocks: { row: ROW_SHAPES.SignedBlock, arguments: null },
  FindBlockHeaders: { row: ROW_SHAPES.BlockHeader, arguments: null },
} as const;

export type QueryName = keyof typeof QUERIES;

export type QueryArguments<N extends QueryName> = (typeof QUERIES)[N]["arguments"] extends null
  ? null
  : StructOf<(typeof QUERIES)[N]["arguments"]>;

export interface QueryWithFilter<N extends QueryName> {
  readonly query: QueryArguments<N>;
  readonly predicate: Predicate;
  readonly selector: readonly Selector[];
}

export type QueryBox = { [N in QueryName]: { readonly kind: N; readonly value: QueryWithFilter<N> } }[QueryName];

/** The predicate that every row passes. */
export const EVERY_ROW: Predicate = { kind: "And", value: [] };
/** The selector that returns rows whole. */
export const WHOLE_ROW: readonly Selector[] = [{ path: [] }];

const variants = Object.entries(QUERIES).map(([name, query]) => {
  const row: Shape = query.row;
  const fields = {
    query: query.arguments === null ? unit(name) : struct(name, query.arguments),
    predicate: predicateCodec(row),
    selector: selectorsCodec(row),
  };
  return [name, struct(`QueryWithFilter<${name}>`, fields, { predicate: EVERY_ROW, selector: WHOLE_ROW })];
});
export const QueryBox = enumeration("QueryBox", Object.fromEntries(variants)) as Codec<unknown> as EnumCodec<QueryBox>;

const defaultParams = {
  pagination: { limit: null, offset: 0n },
  sorting: { sort_by_metadata_key: null },
  fetch_size: { fetch_size: null },
};

export const QueryParams = struct(
  "QueryParams",
  {
    pagination: struct("Pagination", { limit: option(nonZero(u64)), offset: u64 }, defaultParams.pagination),
    sorting: struct("Sorting", { sort_by_metadata_key: option(Name) }),
    fetch_size: struct("FetchSize", { fetch_size: option(nonZero(u64)) }),
  },
  defaultParams,
);
export type QueryParams = Infer<typeof QueryParams>;

export const DEFAULT_QUERY_PARAMS: QueryParams = defaultParams;

const withParams = struct("QueryWithParams", { query: QueryBox, params: QueryParams }, { params: defaultParams });
export interface QueryWithParams extends Infer<typeof withParams> {}
export const QueryWithParams: Codec<QueryWithParams> = withParams;

export const SingularQueryBox = enumeration("SingularQueryBox", {
  FindExecutorDataModel: unit("FindExecutorDataModel"),
  FindParameters: unit("FindParameters"),
});
export type SingularQueryBox = Infer<typeof SingularQueryBox>;

export const QueryRequest = enumeration("QueryRequest", {
  Singular: SingularQueryBox,
  Start: QueryWithParams,
  Continue: ForwardCursor,
});
export type QueryRequest = Infer<typeof QueryRequest>;

export const QueryRequestWithAuthority = struct("QueryRequestWithAuthority", {
  authority: AccountId,
  request: QueryRequest,
});
export type QueryRequestWithAuthority = Infer<typeof QueryRequestWithAuthority>;

export const INVALID_QUERY_SIGNATURE = "Query request signature is not valid";

const signature = alias("QuerySignature", alias("SignatureOf<QueryRequestWithAuthority>", Signature));

export type SignedQuery = Signed<QueryRequestWithAuthority>;
export const SignedQuery: Codec<SignedQuery> = versioned(
  "SignedQuery",
  signedBy("SignedQueryV1", { signature, payload: QueryRequestWithAuthority }, INVALID_QUERY_SIGNATURE),
);

/** The 32 bytes that a query's authority signs. */
export function queryMessage(payload: QueryRequestWithAuthority): Uint8Array {
  return digest(QueryRequestWithAuthority.encode(payload));
}
