// A form goes one way: fields, a dry run, a signature, an outcome. A change to a field starts it over.
import { defineComponent, nextTick, reactive, ref, shallowRef, type VNodeChild } from "vue";
import type { LocationQuery } from "vue-router";
import { queryText } from "../paths.js";
import type { Identity } from "../state/identity.js";
import { dismiss, submission, submit } from "../state/submission.js";
import { Field } from "../ui/field.js";
import { Icon } from "../ui/icon.js";
import { Card, Notice } from "../ui/parts.js";
import { Empty, Loading, messageOf } from "../ui/states.js";
import { Prose } from "../ui/text.js";
import { plain } from "../words/characters.js";
import { draftOf, type Texts } from "./draft.js";
import { Outcome } from "./outcome.js";
import { Preview, type Trial } from "./preview.js";
import type { FormSpec } from "./specs.js";

type Review = "trying" | Trial | { readonly error: unknown } | undefined;

/** Its props never change: another form, account or query gets a new one. */
export const Form = defineComponent(
  ({ spec, me, query }: { spec: FormSpec; me: Identity; query: LocationQuery }) => {
    const fields = Object.entries(spec.fields);
    const blank = (): Texts => Object.fromEntries(fields.map(([name, { initial }]) => [name, initial?.(me.account)]));
    const texts = ref<Texts>(
      Object.fromEntries(fields.map(([name]) => [name, queryText(query, name) ?? blank()[name]])),
    );
    const faults = ref<Texts>({});
    const review = shallowRef<Review>();
    const [form, panel] = [ref<HTMLElement>(), ref<HTMLElement>()];

    const suggestions = reactive<Record<string, readonly string[]>>({});
    for (const [name, { suggest }] of fields) {
      // A browser's own list cannot mark odd characters, so such ids are not offered. The form works without any.
      const offer = (ids: readonly string[]): void => {
        suggestions[name] = ids.filter((id) => plain(id) === id);
      };
      suggest?.(me.account).then(offer, () => undefined);
    }

    const focus = async (within: typeof form, selector?: string): Promise<void> => {
      await nextTick();
      (selector === undefined ? within.value : within.value?.querySelector<HTMLElement>(selector))?.focus();
    };

    let attempt = 0;
    const edit = (changes: Texts): void => {
      attempt++;
      texts.value = { ...texts.value, ...changes };
      faults.value = Object.fromEntries(Object.entries(faults.value).filter(([name]) => !(name in changes)));
      review.value = undefined;
    };

    const preview = async (event: Event): Promise<void> => {
      event.preventDefault();
      const draft = draftOf(spec, texts.value, me.account);
      faults.value = "faults" in draft ? draft.faults : {};
      if ("faults" in draft) return focus(form, '[aria-invalid="true"]');
      const own = ++attempt;
      review.value = "trying";
      const next = await me.client.dryRun(draft.instruction).then(
        (result) => ({ ...draft, result }),
        (error: unknown) => ({ error }),
      );
      if (own !== attempt) return;
      review.value = next;
      await focus(panel);
    };

    const sign = ({ instruction }: Trial): void => {
      review.value = "trying";
      void focus(panel);
      submit(me.client, instruction).catch((error: unknown) => {
        review.value = { error };
      });
    };

    const startOver = (changes: Texts): void => {
      dismiss();
      edit(changes);
      void focus(form, ".input");
    };

    const progress = (): VNodeChild => {
      const [sent, seen] = [submission.value, review.value];
      if (sent !== undefined) {
        const approved = sent.phase === "approved";
        return (
          <Outcome value={sent}>
            <button type="button" class="button" onClick={() => startOver(approved ? blank() : {})}>
              {approved ? "Start another" : "Back to the form"}
            </button>
          </Outcome>
        );
      }
      if (seen === undefined) {
        return (
          <Empty icon="search" title="Preview it first">
            <p>The peer tries your transaction without changing anything. You sign after you have seen the result.</p>
          </Empty>
        );
      }
      if (seen === "trying") return <Loading />;
      if ("error" in seen) {
        return (
          <Notice tone="bad" title="It could not be tried, and nothing was sent">
            <Prose text={messageOf(seen.error)} />
          </Notice>
        );
      }
      return [
        <Preview trial={seen} />,
        seen.result.status === "approved" && (
          <div class="row">
            <button type="button" class="button primary" onClick={() => sign(seen)}>
              <Icon name="key" />
              Sign and submit
            </button>
          </div>
        ),
      ];
    };

    return () => (
      <div class="pair">
        <Card title="Details">
          <form ref={form} class="padded" novalidate onSubmit={preview}>
            <fieldset class="form" disabled={submission.value !== undefined}>
              {fields.map(([name, { label, hint, placeholder, optional, kind, options }]) => (
                <Field
                  key={name}
                  {...{ label, hint, placeholder, optional, kind, options }}
                  value={texts.value[name] ?? ""}
                  set={(text) => edit({ [name]: text })}
                  fault={faults.value[name]}
                  suggestions={suggestions[name]}
                />
              ))}
              <div class="row">
                <button type="submit" class={["button", { primary: review.value === undefined && !submission.value }]}>
                  Preview
                </button>
              </div>
            </fieldset>
          </form>
        </Card>
        <Card title={submission.value === undefined ? "Review" : "Outcome"}>
          <div ref={panel} class="padded form review" tabindex="-1" aria-live="polite">
            {progress()}
          </div>
        </Card>
      </div>
    );
  },
  { props: ["spec", "me", "query"] },
);
