// Types that let an id be written as text, and still have the compiler refuse one of the wrong kind.
// A typed id is judged by its mark, a literal or a template by its spelling, a plain `string` at run time.
import type { AccountId, AssetDefinitionId, AssetId, NftId } from "../data-model/index.js";

type Holding<Mark extends string> = `${string}${Mark}${string}`;

interface NameSpelling<Wanted extends string> {
  readonly needs: string;
  readonly refuses: Holding<"@" | "#" | "$">;
  readonly wanted: Wanted;
}

interface Spellings {
  readonly DomainId: NameSpelling<"a domain id, such as wonderland">;
  readonly RoleId: NameSpelling<"a role id, such as AUDITOR">;
  readonly TriggerId: NameSpelling<"a trigger id, such as daily_rose">;
  readonly CustomParameterId: NameSpelling<"a parameter id, such as fee_rate">;
  readonly PublicKey: NameSpelling<"a public key, such as ed0120…">;
  readonly Hash: NameSpelling<"a hash of 64 hex digits">;
  readonly AccountId: {
    readonly needs: Holding<"@">;
    readonly refuses: Holding<"#" | "$">;
    readonly wanted: "an account id, such as ed0120…@wonderland";
  };
  readonly AssetDefinitionId: {
    readonly needs: Holding<"#">;
    readonly refuses: Holding<"@" | "$" | `#${string}#`>;
    readonly wanted: "an asset definition id, such as rose#wonderland";
  };
  readonly AssetId: {
    readonly needs: Holding<`#${string}#`>;
    readonly refuses: Holding<"$">;
    readonly wanted: "an asset id, such as rose##ed0120…@wonderland";
  };
  readonly NftId: {
    readonly needs: Holding<"$">;
    readonly refuses: Holding<"@" | "#">;
    readonly wanted: "an NFT id, such as badge$wonderland";
  };
}

export type IdKind = keyof Spellings;

/** Each kind of id in words, for errors at run time. */
export type IdDescriptions = { readonly [K in IdKind]: Spellings[K]["wanted"] };

/** The kind with which the data model marks a type, or `never`. */
export type KindOf<T> = T extends unknown ? ("__kind" extends keyof T ? NonNullable<T["__kind"]> : never) : never;

/** No value has this type. It puts what was wanted into the compiler's message. */
export interface Expected<Wanted extends string> {
  readonly expected: Wanted;
}

// What `${definition}#${account}` holds is hidden from the compiler, so an asset id's template needs one `#` only.
type Needs<K extends IdKind, T extends string> = K extends "AssetId"
  ? Record<never, never> extends Record<T, true>
    ? Holding<"#">
    : Spellings[K]["needs"]
  : Spellings[K]["needs"];

type Misfits<K extends IdKind, T extends string> = T extends unknown
  ? "__kind" extends keyof T
    ? Exclude<KindOf<T>, K>
    : string extends T
      ? never
      : T extends Spellings[K]["refuses"]
        ? T
        : Exclude<T, Needs<K, T>>
  : never;

// These types are unions. Where an id is optional, the compiler infers `T` from one member only.
interface Unions {
  readonly AccountId: AccountId;
  readonly AssetDefinitionId: AssetDefinitionId;
  readonly AssetId: AssetId;
  readonly NftId: NftId;
}

/** The text `T`, unless the compiler can see that it is no id of kind `K`. `T` is always inferred. */
export type IdText<K extends IdKind, T extends string> = [Misfits<K, T>] extends [never]
  ? T | Unions[K & keyof Unions]
  : Expected<Spellings[K]["wanted"]>;

/** `wonderland` */
export type DomainText<T extends string> = IdText<"DomainId", T>;
/** `ed0120…@wonderland` */
export type AccountText<T extends string> = IdText<"AccountId", T>;
/** `rose#wonderland` */
export type DefinitionText<T extends string> = IdText<"AssetDefinitionId", T>;
/** `badge$wonderland` */
export type NftText<T extends string> = IdText<"NftId", T>;
export type RoleText<T extends string> = IdText<"RoleId", T>;
export type TriggerText<T extends string> = IdText<"TriggerId", T>;
export type HashText<T extends string> = IdText<"Hash", T>;
