// A shape describes, once, how a query sees a type: the tests that a predicate may put to it and
// the fields that a predicate or a selector may walk into. The wire's projection types follow from it.
import { alias, type Codec, convert, lazy } from "../codec/codec.js";
import { vec } from "../codec/collections.js";
import { enumeration } from "../codec/enum.js";
import { unit } from "../codec/primitives.js";
import { struct } from "../codec/struct.js";
import { Name } from "../name.js";
import type { QueryOutputBatchBox } from "./output.js";

/** A walk from a row to one of its values. The empty path is the row itself. */
export interface Selector {
  /** Field tags, such as `["Id", "Domain"]`. */
  readonly path: readonly string[];
  /** The metadata key, when the path ends in `Key`. */
  readonly key?: Name;
}

/** One test on the value at the end of a walk. */
export interface Condition extends Selector {
  /** A tag among that value's `tests`, such as `Equals`. */
  readonly test: string;
  readonly operand?: unknown;
}

export type Predicate =
  | { readonly kind: "Atom"; readonly value: Condition }
  | { readonly kind: "Not"; readonly value: Predicate }
  | { readonly kind: "And" | "Or"; readonly value: readonly Predicate[] };

export interface Test<T, O = unknown> {
  /** `null` if the test takes no operand. */
  readonly operand: Codec<O> | null;
  passes(value: T, operand: O): boolean;
}

export interface Field<T, S = AnyShape> {
  readonly shape: S;
  /** `undefined` if a metadata key is missing. Only the `Key` field reads `key`. */
  get(value: T, key: Name): unknown;
}

export interface Shape<T = unknown, Tests = Record<string, Test<T>>, Fields = Record<string, Field<T>>> {
  readonly name: string;
  readonly codec: Codec<T>;
  /** The column in which a selector returns such values. */
  readonly column: QueryOutputBatchBox["kind"];
  readonly tests: Tests;
  readonly fields: Fields;
  readonly condition: Codec<Condition>;
  readonly selector: Codec<Selector>;
}

interface AnyShape extends Shape<unknown, Record<string, Test<unknown>>, Record<string, Field<unknown, AnyShape>>> {}

interface Tagged {
  readonly kind: string;
  readonly value?: unknown;
}

const whole = convert<null, Selector>(
  unit("()"),
  () => ({ path: [] }),
  () => null,
);

function atom(name: string, tests: Record<string, Test<unknown>>): Codec<Condition> {
  const operands = Object.entries(tests).map(([tag, { operand }]) => [tag, operand]);
  return convert<Tagged, Condition>(
    enumeration(name, Object.fromEntries(operands)),
    ({ kind, value }) => (value === undefined ? { path: [], test: kind } : { path: [], test: kind, operand: value }),
    ({ test, operand }) => ({ kind: test, value: operand }),
  );
}

function keyed<P extends Selector>(marker: string, inner: Codec<P>): Codec<P> {
  return convert(
    struct(`MetadataKeyProjection<${marker}>`, { key: Name, projection: inner }),
    ({ key, projection }) => ({ ...(projection as P), key }),
    (walk) => ({ key: walk.key as Name, projection: walk }),
  );
}

// The wire nests one enum for each step of a walk; in memory the steps are a flat path.
function projection<P extends Selector>(
  name: string,
  marker: string,
  end: Codec<P>,
  steps: [string, Codec<P>][],
): Codec<P> {
  const variants = steps.map(([tag, inner]) => [tag, tag === "Key" ? keyed(marker, inner) : inner]);
  return convert<Tagged, P>(
    enumeration(`${name}Projection<${marker}>`, { Atom: end, ...Object.fromEntries(variants) }),
    ({ kind, value }) => (kind === "Atom" ? (value as P) : { ...(value as P), path: [kind, ...(value as P).path] }),
    (walk) => ({ kind: walk.path[0] ?? "Atom", value: { ...walk, path: walk.path.slice(1) } }),
  );
}

export function shape<
  T,
  const Tests extends Record<string, Test<T>> = Record<never, never>,
  const Fields extends Record<string, Field<T>> = Record<never, never>,
>(
  name: string,
  codec: Codec<T>,
  about: {
    readonly column: QueryOutputBatchBox["kind"];
    /** The schema name of the tests, if it is not the shape's. */
    readonly testsName?: string;
    readonly tests?: Tests & Record<string, Test<NoInfer<T>>>;
    readonly fields?: Fields & Record<string, Field<NoInfer<T>>>;
  },
): Shape<T, Tests, Fields> {
  const tests = about.tests ?? {};
  const fields: Record<string, Field<T>> = about.fields ?? {};
  const steps = Object.entries(fields);
  return {
    name,
    codec,
    column: about.column,
    tests: tests as Tests,
    fields: fields as Fields,
    condition: projection(
      name,
      "PredicateMarker",
      atom(`${about.testsName ?? name}PredicateAtom`, tests),
      steps.map(([tag, field]) => [tag, field.shape.condition]),
    ),
    selector: projection(
      name,
      "SelectorMarker",
      whole,
      steps.map(([tag, field]) => [tag, field.shape.selector]),
    ),
  };
}

export function predicateCodec({ name, condition }: Shape): Codec<Predicate> {
  const nested = lazy<Predicate>(`CompoundPredicate<${name}>`, () => compound);
  const compound: Codec<Predicate> = enumeration(nested.name, {
    Atom: condition,
    Not: nested,
    And: vec(nested),
    Or: vec(nested),
  });
  return compound;
}

export function selectorsCodec({ name, selector }: Shape): Codec<readonly Selector[]> {
  return alias(`SelectorTuple<${name}>`, vec(selector));
}
