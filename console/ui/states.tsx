// What stands in for content that is on its way, absent, or not to be had.
import { ClientError } from "hifumi/client";
import type { VNode } from "vue";
import { Icon, type IconName } from "./icon.js";
import type { Children } from "./parts.js";
import { Prose } from "./text.js";

export function Loading(): VNode {
  return (
    <div class="loading" role="status">
      <span class="spoken">Loading</span>
      <i />
      <i />
      <i />
    </div>
  );
}

export function Empty({ icon, title }: { icon: IconName; title: string }, { slots }: Children): VNode {
  return (
    <div class="blank">
      <span class="glyph">
        <Icon name={icon} />
      </span>
      <strong>{title}</strong>
      {slots.default?.()}
    </div>
  );
}

export function isSilence(error: unknown): boolean {
  return error instanceof ClientError && (error.code === "PEER_UNREACHABLE" || error.code === "TIMEOUT");
}

export function messageOf(error: unknown): string {
  if (isSilence(error)) return "The peer does not answer.";
  return error instanceof Error ? error.message : String(error);
}

export function Failure({ error, retry }: { error: unknown; retry: () => void }): VNode {
  return (
    <div class="blank" role="alert">
      <span class="glyph bad">
        <Icon name="warning" />
      </span>
      <strong>This could not be loaded</strong>
      <p>
        <Prose text={messageOf(error)} />
      </p>
      <button type="button" class="button" onClick={retry}>
        Try again
      </button>
    </div>
  );
}
