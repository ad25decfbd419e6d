import { Json } from "hifumi/client";
import { defineComponent, shallowRef } from "vue";
import { useInputs } from "../forms/inputs.js";
import { identity } from "../state/identity.js";
import { JsonValueView } from "../ui/metadata.js";
import { Notice } from "../ui/parts.js";
import { messageOf } from "../ui/states.js";
import { Prose } from "../ui/text.js";
import { parametersOf } from "./fields.js";

interface Props {
  name: string;
  /** The JSON Schema of its parameters. */
  params: unknown;
  call: (params: unknown) => Promise<unknown>;
}

/** Asks an endpoint, which needs no key and changes nothing. */
export const Endpoint = defineComponent(
  (props: Props) => {
    const { fields, params } = parametersOf(props.params);
    const answer = shallowRef<{ readonly json: Json } | { readonly error: unknown }>();
    let attempt = 0;
    const onEdit = (): void => {
      attempt++;
      answer.value = undefined;
    };
    const inputs = useInputs(fields, { me: identity.value?.account, onEdit });
    const ask = async (): Promise<{ json: Json } | undefined> => {
      const values = await inputs.read();
      return values && { json: Json.of(await props.call(params(values))) };
    };
    const onSubmit = async (event: Event): Promise<void> => {
      event.preventDefault();
      const own = ++attempt;
      const next = await ask().catch((error: unknown) => ({ error }));
      if (own === attempt) answer.value = next;
    };
    return () => (
      <details class="trial">
        <summary>Try it</summary>
        <form class="form" aria-label={`Call ${props.name}`} novalidate onSubmit={onSubmit}>
          {inputs.draw()}
          <div class="row">
            <button type="submit" class="button small">
              Call
            </button>
          </div>
          <div role="status">
            {answer.value !== undefined &&
              ("json" in answer.value ? (
                <Notice tone="plain" title="It answers">
                  <JsonValueView json={answer.value.json} />
                </Notice>
              ) : (
                <Notice tone="bad" title="It gave no answer">
                  <Prose text={messageOf(answer.value.error)} />
                </Notice>
              ))}
          </div>
        </form>
      </details>
    );
  },
  { props: ["name", "params", "call"] },
);
