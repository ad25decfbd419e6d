// A form goes one way: fields, a dry run, a signature, an outcome. A change to a field starts it over.
import { names } from "hifumi/client";
import { defineComponent, nextTick, ref, shallowRef, type VNodeChild } from "vue";
import type { LocationQuery } from "vue-router";
import type { Identity } from "../state/identity.js";
import { dismiss, submission, submit } from "../state/submission.js";
import { Icon } from "../ui/icon.js";
import { Card, Notice } from "../ui/parts.js";
import { Empty, Loading, messageOf } from "../ui/states.js";
import { Prose } from "../ui/text.js";
import type { LookedUp } from "./fields.js";
import { useInputs } from "./inputs.js";
import { Outcome } from "./outcome.js";
import { Preview, type Trial } from "./preview.js";
import type { FormSpec } from "./specs.js";

type Review = "trying" | Trial | { readonly error: unknown } | undefined;

/** Its props never change: another form, account or query gets a new one. */
export const Form = defineComponent(
  ({ spec, me, query }: { spec: FormSpec; me: Identity; query: LocationQuery }) => {
    const review = shallowRef<Review>();
    const [form, panel] = [ref<HTMLElement>(), ref<HTMLElement>()];
    let attempt = 0;
    const onEdit = (): void => {
      attempt++;
      review.value = undefined;
    };
    const inputs = useInputs(spec.fields, { me: me.account, query, onEdit });

    const focus = async (within: typeof form, selector?: string): Promise<void> => {
      await nextTick();
      (selector === undefined ? within.value : within.value?.querySelector<HTMLElement>(selector))?.focus();
    };

    const tryOut = async (): Promise<Trial | undefined> => {
      const lookedUp: LookedUp = new Map();
      const values = await inputs.read(lookedUp);
      if (values === undefined) return undefined;
      // A field of JSON may hold names too, and what is signed must be what was tried.
      const resolved = await me.client.names.resolveIn(spec.build(values, me.account));
      const instructions = [...names.expect(lookedUp), ...resolved];
      return { instructions, result: await me.client.dryRun(instructions) };
    };

    const preview = async (event: Event): Promise<void> => {
      event.preventDefault();
      const own = ++attempt;
      review.value = "trying";
      const next = await tryOut().catch((error: unknown) => ({ error }));
      if (own !== attempt) return;
      review.value = next;
      await (next === undefined ? focus(form, '[aria-invalid="true"]') : focus(panel));
    };

    const sign = ({ instructions }: Trial): void => {
      review.value = "trying";
      void focus(panel);
      submit(me.client, instructions).catch((error: unknown) => {
        review.value = { error };
      });
    };

    const startOver = (afresh: boolean): void => {
      dismiss();
      onEdit();
      if (afresh) inputs.clear();
      void focus(form, ".input");
    };

    const progress = (): VNodeChild => {
      const [sent, seen] = [submission.value, review.value];
      if (sent !== undefined) {
        const approved = sent.phase === "approved";
        return (
          <Outcome value={sent}>
            <button type="button" class="button" onClick={() => startOver(approved)}>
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
              {inputs.draw()}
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
