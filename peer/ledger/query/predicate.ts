import type { Field, Predicate, Selector, Shape, Test } from "../../../data-model/index.js";
import { type Effort, sizeOf, unitsOf, type Work } from "./effort.js";
import { queryTooComplex } from "./failure.js";

/** A path from a row, resolved against the row's shape. */
export interface Walk {
  /** The shape of the value at its end. */
  readonly shape: Shape;
  /** `undefined` if a metadata key is missing. */
  get(row: unknown): unknown;
}

export function walk(from: Shape, { path, key = "" }: Selector): Walk {
  const fields: Field<unknown>[] = [];
  let shape = from;
  for (const tag of path) {
    const field = shape.fields[tag] as Field<unknown>;
    fields.push(field);
    shape = field.shape;
  }
  return {
    shape,
    get(row) {
      let value = row;
      for (const field of fields) value = field.get(value, key);
      return value;
    },
  };
}

/**
 * A predicate as a chain of jumps: a verdict, or a test and where each answer leads.
 * Unlike a recursion it can pause between any two tests.
 */
export type Filter = boolean | { test(row: unknown): boolean; readonly yes: Filter; readonly no: Filter };

export function compileFilter(shape: Shape, root: Predicate, maxNodes: number): Filter {
  let nodes = 0;
  const compile = ({ kind, value }: Predicate, yes: Filter, no: Filter): Filter => {
    if (++nodes > maxNodes) throw queryTooComplex();
    switch (kind) {
      case "Not":
        return compile(value, no, yes);
      case "And":
        return value.reduceRight<Filter>((rest, part) => compile(part, rest, no), yes);
      case "Or":
        return value.reduceRight<Filter>((rest, part) => compile(part, yes, rest), no);
      case "Atom": {
        const { shape: end, get } = walk(shape, value);
        const { passes } = end.tests[value.test] as Test<unknown>;
        const test = (row: unknown): boolean => {
          const found = get(row);
          return found !== undefined && passes(found, value.operand);
        };
        return { test, yes, no };
      }
    }
  };
  return compile(root, true, false);
}

export function* accepts(filter: Filter, row: unknown, effort: Effort): Work<boolean> {
  // At worst a test reads all of the row.
  const units = 1 + unitsOf(sizeOf(row));
  let next = filter;
  while (typeof next !== "boolean") {
    next = next.test(row) ? next.yes : next.no;
    effort.add(units);
    if (effort.due) yield effort.take();
  }
  return next;
}
