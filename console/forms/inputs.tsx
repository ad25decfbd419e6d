// A set of fields: what is typed in them, and what is wrong with it.
import type { AccountId } from "hifumi/client";
import { reactive, shallowRef, type VNode } from "vue";
import type { LocationQuery } from "vue-router";
import { queryText } from "../paths.js";
import { holdsSecret, NOT_A_SECRET } from "../state/identity.js";
import { Field } from "../ui/field.js";
import { messageOf } from "../ui/states.js";
import { plain } from "../words/characters.js";
import type { FieldSpec, LookedUp } from "./fields.js";

type Texts = Readonly<Record<string, string | undefined>>;

export interface Inputs {
  /** The value of each field, or `undefined` once their faults are shown. */
  read(lookedUp?: LookedUp): Promise<Record<string, unknown> | undefined>;
  clear(): void;
  draw(): VNode[];
}

interface Options {
  readonly me: AccountId | undefined;
  /** Fills fields in, by their names. */
  readonly query?: LocationQuery;
  readonly onEdit: () => void;
}

async function readField({ optional, read }: FieldSpec<unknown>, lookedUp: LookedUp, typed = ""): Promise<unknown> {
  if (holdsSecret(typed)) throw new Error(NOT_A_SECRET);
  if (typed.trim() === "" && !optional) throw new Error("Fill this in.");
  return read(typed.trim(), lookedUp);
}

export function useInputs(
  specs: Readonly<Record<string, FieldSpec<unknown>>>,
  { me, query = {}, onEdit }: Options,
): Inputs {
  const fields = Object.entries(specs);
  const filled = (given: LocationQuery): Texts =>
    Object.fromEntries(fields.map(([name, { initial }]) => [name, queryText(given, name) ?? (me && initial?.(me))]));
  const texts = shallowRef(filled(query));
  const faults = shallowRef<Texts>({});

  const suggestions = reactive(new Map<string, readonly string[]>());
  for (const [name, { suggest }] of fields) {
    // A browser's own list cannot mark odd characters, so such ids are not offered. The form works without any.
    const offer = (ids: readonly string[]): unknown =>
      suggestions.set(
        name,
        ids.filter((id) => plain(id) === id),
      );
    if (me !== undefined) suggest?.(me).then(offer, () => undefined);
  }

  const edit = (name: string, text: string): void => {
    [texts.value, faults.value] = [
      { ...texts.value, [name]: text },
      { ...faults.value, [name]: undefined },
    ];
    onEdit();
  };

  return {
    async read(lookedUp = new Map()) {
      const read = texts.value;
      const results = await Promise.allSettled(fields.map(([name, spec]) => readField(spec, lookedUp, read[name])));
      const by = <T,>(pick: (result: PromiseSettledResult<unknown>) => T): Record<string, T> =>
        Object.fromEntries(fields.map(([name], i) => [name, pick(results[i] as PromiseSettledResult<unknown>)]));
      if (texts.value === read)
        faults.value = by((result) => ("reason" in result ? messageOf(result.reason) : undefined));
      return results.some((result) => "reason" in result)
        ? undefined
        : by((result) => "value" in result && result.value);
    },
    clear() {
      [texts.value, faults.value] = [filled({}), {}];
    },
    draw: () =>
      fields.map(([name, { label, hint, placeholder, optional, kind, options }]) => (
        <Field
          key={name}
          {...{ label, hint, placeholder, optional, kind, options }}
          value={texts.value[name] ?? ""}
          set={(text) => edit(name, text)}
          fault={faults.value[name]}
          suggestions={suggestions.get(name)}
        />
      )),
  };
}
