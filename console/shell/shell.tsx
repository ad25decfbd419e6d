import { defineComponent, onErrorCaptured, ref, shallowRef, type VNode, watch } from "vue";
import { RouterView, useRoute } from "vue-router";
import { Outcome } from "../forms/outcome.js";
import { identity } from "../state/identity.js";
import { isRefusal, pulse } from "../state/pulse.js";
import { isLocked } from "../state/reader.js";
import { dismiss, isOpen, submission } from "../state/submission.js";
import { Page } from "../ui/page.js";
import { Card, Notice } from "../ui/parts.js";
import { Failure, isSilence, messageOf } from "../ui/states.js";
import { Prose } from "../ui/text.js";
import { KeyView } from "../views/key.js";
import { Side } from "./side.js";
import { Top } from "./top.js";

function Trouble(): VNode | null {
  const { error, unready } = pulse.value;
  if (error !== undefined) {
    return (
      <Notice
        tone="bad"
        title={isRefusal(error) ? "The peer no longer lets this page read" : "The peer does not answer"}
      >
        {!isSilence(error) && <Prose text={messageOf(error)} />}
        <p>What you see may be out of date. {isRefusal(error) ? "Reload the page." : "This page keeps trying."}</p>
      </Notice>
    );
  }
  if (unready === undefined) return null;
  return (
    <Notice tone="warn" title="This peer cannot commit transactions now">
      <Prose text={`${unready}.`} />
    </Notice>
  );
}

export const Shell = defineComponent(() => {
  const route = useRoute();
  const main = ref<HTMLElement>();
  const crash = shallowRef<{ error: unknown }>();
  const recover = (): void => {
    crash.value = undefined;
  };
  onErrorCaptured((error) => {
    crash.value = { error };
  });

  // As on a new page, the keyboard and a screen reader go on from the top of the content.
  const toContent = (): void => main.value?.focus({ preventScroll: true });
  watch(
    () => route.path,
    () => {
      recover();
      if (!isOpen(submission.value)) dismiss();
    },
  );
  watch([() => route.path, identity], toContent, { flush: "post" });

  const content = (): VNode => {
    if (crash.value === undefined) return isLocked.value ? <KeyView /> : <RouterView key={route.path} />;
    return (
      <Page title="Something went wrong">
        <Card>
          <Failure error={crash.value.error} retry={recover} />
        </Card>
      </Page>
    );
  };

  return () => {
    const inForm = route.path.startsWith("/new/") && identity.value !== undefined;
    return (
      <div class="shell">
        <button type="button" class="button skip" onClick={toContent}>
          Skip to the content
        </button>
        <Side />
        <Top />
        <main ref={main} tabindex="-1">
          <div class="banners" aria-live="polite">
            <Trouble />
            {submission.value !== undefined && !inForm && (
              <Outcome value={submission.value}>
                <button type="button" class="button" onClick={dismiss}>
                  Dismiss
                </button>
              </Outcome>
            )}
          </div>
          {content()}
        </main>
      </div>
    );
  };
});
