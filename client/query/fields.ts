// The objects that `where` and `select` hand to their callbacks. Both their types and their values
// follow from the data model's shapes, so they offer exactly what the wire can carry.
import {
  type Codec,
  type Infer,
  type Json,
  keepingNames,
  type Predicate,
  type Selector,
  type Shape,
} from "../../data-model/index.js";
import type { IdKind, IdText, KindOf } from "../id-text.js";
import { checked, invalid, parseKey } from "../input.js";

const SELECTOR = Symbol("selector");

/** A value of each row, which `select` can return. */
export interface Field<T> {
  readonly [SELECTOR]: Selector & { readonly __value?: T };
}

type Check<Operand> = [Operand] extends [undefined]
  ? () => Predicate
  : [Operand] extends [Json]
    ? (value: unknown) => Predicate
    : [KindOf<Operand>] extends [never]
      ? (text: string) => Predicate
      : <T extends string>(id: IdText<KindOf<Operand> & IdKind, T>) => Predicate;

type Checks<Tests> = {
  readonly [K in keyof Tests & string as Uncapitalize<K>]: Tests[K] extends { operand: Codec<infer O> | null }
    ? Check<O>
    : never;
};

type Steps<Members> = {
  readonly [K in keyof Members & string as Uncapitalize<K>]: Members[K] extends { shape: infer S }
    ? K extends "Key"
      ? (key: string) => Fields<S>
      : Fields<S>
    : never;
};

/** A row, or a part of one, with its own parts and the tests that it allows. */
export type Fields<S> = S extends { codec: infer C; tests: infer Tests; fields: infer Members }
  ? Field<Infer<C>> & Checks<Tests> & Steps<Members>
  : never;

function uncapitalize(tag: string): string {
  return tag.charAt(0).toLowerCase() + tag.slice(1);
}

function check(selector: Selector, test: string, codec: Codec<unknown> | null): (given: never) => Predicate {
  return (given) => {
    const hint = "Compare a field with a value of its own kind.";
    const operand =
      codec && checked(`operand of ${uncapitalize(test)}`, hint, () => keepingNames(() => codec.fromJSON(given)));
    return { kind: "Atom", value: { ...selector, test, ...(codec && { operand }) } };
  };
}

export function fieldsOf({ tests, fields }: Shape, selector: Selector = { path: [] }): Field<unknown> {
  const checks = Object.entries(tests).map(([tag, { operand }]) => [uncapitalize(tag), check(selector, tag, operand)]);
  const steps = Object.entries(fields).map(([tag, { shape }]) => {
    const path = [...selector.path, tag];
    const byKey = (key: string): Field<unknown> => fieldsOf(shape, { path, key: parseKey(key) });
    return [uncapitalize(tag), tag === "Key" ? byKey : fieldsOf(shape, { path })];
  });
  return { [SELECTOR]: selector, ...Object.fromEntries([...checks, ...steps]) };
}

/** One field, or several as a tuple or as an object. */
export type Selection = Field<unknown> | readonly Field<unknown>[] | { readonly [name: string]: Field<unknown> };

export type Selected<S> =
  S extends Field<infer T> ? T : { -readonly [K in keyof S]: S[K] extends Field<infer T> ? T : never };

/** The columns to ask for, and how a row is made of one value from each. */
export interface Projection {
  readonly selectors: readonly Selector[];
  assemble(values: readonly unknown[]): unknown;
}

function isField(value: unknown): value is Field<unknown> {
  return typeof value === "object" && value !== null && SELECTOR in value;
}

export function project(selection: Selection): Projection {
  if (isField(selection)) return { selectors: [selection[SELECTOR]], assemble: ([value]) => value };
  const parts = Object.values(selection ?? {});
  if (parts.length === 0 || !parts.every(isField)) {
    throw invalid("The select callback must return fields of the row", "Write it as (row) => [row.id, row.metadata].");
  }
  const selectors = parts.map((part) => part[SELECTOR]);
  if (Array.isArray(selection)) return { selectors, assemble: (values) => values };
  const names = Object.keys(selection);
  return { selectors, assemble: (values) => Object.fromEntries(names.map((name, index) => [name, values[index]])) };
}

/**
 * Passes if all do. JavaScript's `&&` cannot join predicates: it would keep only the last.
 *
 * @example
 * client.find.nfts().where((nft) => and(nft.id.domain.equals("wonderland"), nft.accountId.equals(rabbit)));
 */
export function and(...predicates: readonly Predicate[]): Predicate {
  return { kind: "And", value: predicates };
}

/**
 * Passes if any does.
 *
 * @example
 * client.find.domains().where((domain) => or(domain.id.equals("wonderland"), domain.id.name.endsWith("glass")));
 */
export function or(...predicates: readonly Predicate[]): Predicate {
  return { kind: "Or", value: predicates };
}

/**
 * @example
 * client.find.blocks().where((block) => not(block.isEmpty()));
 */
export function not(predicate: Predicate): Predicate {
  return { kind: "Not", value: predicate };
}
