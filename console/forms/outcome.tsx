// What has become of the transaction that was signed here.
import type { VNode } from "vue";
import { RouterLink } from "vue-router";
import { now } from "../state/clock.js";
import { identity } from "../state/identity.js";
import { dismiss, expiryOf, type Submission, sendAgain } from "../state/submission.js";
import { Link } from "../ui/links.js";
import { type Children, Copy, Notice } from "../ui/parts.js";
import { Prose } from "../ui/text.js";
import { Summary } from "../words/instruction.js";
import { Reason } from "../words/reason.js";

/** Peers' clocks differ a little from this one. */
const GRACE_MS = 30_000;

function Unknown({ value: { transaction } }: { value: Submission }): VNode {
  const client = identity.value?.client;
  const expired = now.value > Number(expiryOf(transaction)) + GRACE_MS;
  return (
    <>
      <p>
        It may have been applied, or may be yet. <strong>Do not enter it again.</strong> This page keeps asking the
        peer, and signs nothing else meanwhile.
      </p>
      {expired && <p>It is too old to enter a new block. Look its hash up on a peer that is ready before you go on.</p>}
      <div class="row">
        {expired ? (
          <button type="button" class="button" onClick={dismiss}>
            I have looked it up: stop waiting
          </button>
        ) : client === undefined ? (
          <RouterLink to="/key">Load your key to resend it</RouterLink>
        ) : (
          <button type="button" class="button" onClick={() => sendAgain(client)}>
            Resend the same transaction
          </button>
        )}
        {!expired && <span class="hint">It cannot be applied twice.</span>}
      </div>
    </>
  );
}

const LOOKS = {
  sending: ["plain", "Waiting for a block…"],
  unknown: ["warn", "The outcome is not known yet"],
  approved: ["good", "Approved"],
  rejected: ["bad", "Rejected, and nothing changed"],
  dropped: ["bad", "Not applied, and nothing changed"],
} as const;

/** The children are what may be done next, and appear once the outcome is final. */
export function Outcome({ value }: { value: Submission }, { slots }: Children): VNode {
  const { hash, payload } = value.transaction;
  const [tone, title] = LOOKS[value.phase];
  return (
    <Notice tone={tone} title={title}>
      <p>
        <Summary executable={payload.instructions} />
      </p>
      {value.phase === "rejected" && <Reason reason={value.reason} />}
      {value.phase === "dropped" && <Prose text={value.message} />}
      <p>
        Transaction <Link kind="transaction" id={hash} />
        <Copy text={hash} what="the hash" />
        {value.phase === "approved" && [" is final, in block ", <Link kind="block" id={value.height} />, "."]}
      </p>
      {value.phase === "unknown" && <Unknown value={value} />}
      {value.phase !== "unknown" && value.phase !== "sending" && <div class="row">{slots.default?.()}</div>}
    </Notice>
  );
}
