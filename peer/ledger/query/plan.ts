// Chooses the keys and indexes through which a predicate's rows are reached. A plan only has to
// miss no row: the whole predicate is still put to each row that it finds.
import type { Condition, Predicate, Shape } from "../../../data-model/index.js";
import type { Key } from "../storage.js";
import type { Effort, Work } from "./effort.js";
import { walk } from "./predicate.js";
import { type Entry, type Facts, NO_FACTS, type Probe, type Source } from "./source.js";

/** A longer value is not handed down into an `Or`, where it would be copied into the key of each branch. */
const INHERITED_LENGTH = 256;
const PART_UNITS = 8;

function addLeaves(facts: Map<string, string>, path: readonly string[], shape: Shape, value: unknown): void {
  const fields = Object.entries(shape.fields);
  if (fields.length === 0) facts.set(path.join("."), value as string);
  for (const [tag, field] of fields) addLeaves(facts, [...path, tag], field.shape, field.get(value, ""));
}

function learn(facts: Map<string, string>, row: Shape, condition: Condition): void {
  if (condition.test !== "Equals" || condition.key !== undefined) return;
  addLeaves(facts, condition.path, walk(row, condition).shape, condition.operand);
}

function conjuncts(predicate: Predicate): Predicate[] {
  return predicate.kind === "And" ? predicate.value.flatMap(conjuncts) : [predicate];
}

function costOf(probes: readonly Probe[]): number {
  return probes.reduce((sum, { cost }) => sum + cost, 0);
}

/** The probes that together reach every row that can match. */
export function* plan(source: Source, row: Shape, root: Predicate, effort: Effort): Work<Probe[]> {
  function* cheapest(predicate: Predicate, inherited: Facts): Work<readonly Probe[]> {
    const parts = conjuncts(predicate);
    const facts = new Map(inherited);
    for (const part of parts) {
      if (part.kind === "Atom") learn(facts, row, part.value);
      effort.add(PART_UNITS);
      if (effort.due) yield effort.take();
    }
    let best: readonly Probe[] = [source.probe(facts)];
    for (const part of parts) {
      if (part.kind !== "Or") continue;
      const shared = new Map([...facts].filter(([, value]) => value.length <= INHERITED_LENGTH));
      const branches: Probe[] = [];
      for (const branch of part.value) branches.push(...(yield* cheapest(branch, shared)));
      if (costOf(branches) < costOf(best)) best = branches;
    }
    return best;
  }
  const probes = yield* cheapest(root, NO_FACTS);
  return [...new Map(probes.map((probe) => [probe.name, probe])).values()];
}

function* mergeTwo(first: Iterable<Entry>, second: Iterable<Entry>): Generator<Entry, void> {
  const others = second[Symbol.iterator]();
  try {
    let other = others.next();
    for (const entry of first) {
      for (; !other.done && other.value.key < entry.key; other = others.next()) yield other.value;
      yield entry;
    }
    for (; !other.done; other = others.next()) yield other.value;
  } finally {
    others.return?.();
  }
}

/** The entries of all the probes, ascending. A row that several reach comes several times. */
export function merged(probes: readonly Probe[], after: Key | undefined): Iterable<Entry> {
  if (probes.length <= 1) return probes[0]?.entries(after) ?? [];
  const half = probes.length >> 1;
  return mergeTwo(merged(probes.slice(0, half), after), merged(probes.slice(half), after));
}
