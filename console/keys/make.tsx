// A new key is saved first, since nothing can bring a lost one back. Then it becomes an account, and is used.
import { encryptKeyFile, KeyPair, splitAccountId } from "hifumi/client";
import { defineComponent, nextTick, reactive, ref, shallowRef, type VNode } from "vue";
import { withQuery } from "../paths.js";
import { identity } from "../state/identity.js";
import { Field } from "../ui/field.js";
import { Icon } from "../ui/icon.js";
import { Action, Card, Copy, Notice } from "../ui/parts.js";
import { messageOf } from "../ui/states.js";
import { Name, Prose } from "../ui/text.js";
import { adopt, readDomain } from "./adopt.js";

/** It outlives this card, so that its maker can go and register it. */
const fresh = shallowRef<{ readonly pair: KeyPair; readonly saved: boolean }>();
const domain = ref("");

async function save(pair: KeyPair, passphrase: string): Promise<void> {
  const bare = { public_key: pair.publicKey, private_key: pair.exposePrivateKey() };
  const text = passphrase === "" ? `${JSON.stringify(bare, null, 2)}\n` : await encryptKeyFile(pair, passphrase);
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], { type: "application/json" }));
  link.download = `${pair.publicKey.slice(6, 14).toLowerCase()}.key.json`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

function usableDomain(): string | undefined {
  try {
    return readDomain(domain.value);
  } catch {
    return undefined;
  }
}

function Enrolment({ pair }: { pair: KeyPair }): VNode | null {
  const home = usableDomain();
  if (home === undefined) return null;
  return (
    <Notice tone="plain" title="The domain’s owner registers this account">
      <p>
        <span class="hex">{pair.publicKey}</span>@<Name text={home} />
        <Copy text={`${pair.publicKey}@${home}`} what="the account’s id" />
      </p>
      <p class="hint">
        Send them this id. It is no secret. If you are the owner, load that key too, and register it here.
      </p>
      {identity.value !== undefined && (
        <div class="row">
          <Action
            to={withQuery("/new/account", { key: pair.publicKey, domain: home })}
            icon="plus"
            text="Register it"
          />
        </div>
      )}
    </Notice>
  );
}

export const MakeKey = defineComponent(() => {
  const typed = reactive({ passphrase: "", again: "" });
  const fault = ref<string>();
  const busy = ref(false);
  const form = ref<HTMLElement>();

  const step = async (): Promise<void> => {
    const key = fresh.value;
    if (key === undefined) {
      fresh.value = { pair: KeyPair.random(), saved: false };
      domain.value = identity.value ? splitAccountId(identity.value.account).domain : "";
    } else if (key.saved) {
      await adopt(key.pair, readDomain(domain.value));
      fresh.value = undefined;
    } else {
      if (typed.passphrase !== typed.again) throw new Error("The two passphrases differ.");
      await save(key.pair, typed.passphrase);
      typed.passphrase = typed.again = "";
      fresh.value = { ...key, saved: true };
    }
    await nextTick();
    form.value?.querySelector<HTMLElement>(".input")?.focus();
  };

  const proceed = async (event: Event): Promise<void> => {
    event.preventDefault();
    if (busy.value) return;
    busy.value = true;
    fault.value = undefined;
    await step().catch((error: unknown) => {
      fault.value = messageOf(error);
    });
    busy.value = false;
  };

  const passphrase = (name: keyof typeof typed, label: string, hint?: string): VNode => (
    <Field
      {...{ label, hint, kind: "password", optional: name === "passphrase" }}
      value={typed[name]}
      set={(text) => Object.assign(typed, { [name]: text })}
    />
  );

  const body = (): VNode => {
    const key = fresh.value;
    if (key === undefined) {
      return (
        <p class="muted">It is made in this page. You save it as a file, and a domain’s owner makes it an account.</p>
      );
    }
    if (!key.saved) {
      return (
        <>
          <h3>Step 1 of 2: save it</h3>
          <p class="muted">
            This page forgets the key when it reloads, and nobody can recover a lost file or passphrase.
          </p>
          {passphrase("passphrase", "Passphrase for the file", "Without one, whoever gets the file can act as you.")}
          {passphrase("again", "The same passphrase again")}
        </>
      );
    }
    const setDomain = (text: string): void => {
      domain.value = text;
    };
    return (
      <>
        <h3>Step 2 of 2: make it an account</h3>
        <Field label="Domain to join" placeholder="wonderland" value={domain.value} set={setDomain} />
        <Enrolment pair={key.pair} />
      </>
    );
  };

  const back = (): void => {
    fault.value = undefined;
    fresh.value = fresh.value?.saved ? { ...fresh.value, saved: false } : undefined;
  };

  return () => {
    const stage = fresh.value === undefined ? 0 : fresh.value.saved ? 2 : 1;
    return (
      <Card title="Make a new key">
        <form ref={form} class="padded form" novalidate onSubmit={proceed}>
          {body()}
          {fault.value !== undefined && (
            <p class="fault" role="alert">
              <Prose text={fault.value} />
            </p>
          )}
          <div class="row">
            <button type="submit" class={["button", { primary: stage > 0 }]} aria-disabled={busy.value}>
              <Icon name={(["plus", "download", "key"] as const)[stage]} />
              {["Make a key", "Save the key file", "Use this account"][stage]}
            </button>
            {stage > 0 && (
              <button type="button" class="button" onClick={back}>
                {stage === 1 ? "Discard" : "Save it again"}
              </button>
            )}
          </div>
        </form>
      </Card>
    );
  };
});
