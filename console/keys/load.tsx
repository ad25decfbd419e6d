import { defineComponent, nextTick, reactive, ref, shallowRef } from "vue";
import { CHAIN } from "../state/site.js";
import { Field } from "../ui/field.js";
import { Icon } from "../ui/icon.js";
import { Card, Notice } from "../ui/parts.js";
import { messageOf } from "../ui/states.js";
import { Name, Prose } from "../ui/text.js";
import { adopt, readDomain } from "./adopt.js";
import { type GivenKey, readKeyFile, readKeyText } from "./read.js";

const BLANK = { pasted: "", passphrase: "", domain: "" };

/** Takes a file or pasted text, and then asks for whatever that lacks. */
export const LoadKey = defineComponent(() => {
  const typed = reactive({ ...BLANK });
  const given = shallowRef<GivenKey & { readonly source: string }>();
  const wantedFile = ref<string>();
  const fault = ref<string>();
  const busy = ref(false);
  const form = ref<HTMLElement>();

  const reset = (): void => {
    Object.assign(typed, BLANK);
    given.value = wantedFile.value = fault.value = undefined;
  };

  const finish = async ({ open, encrypted }: GivenKey): Promise<void> => {
    const domain = readDomain(typed.domain);
    if (open !== undefined) await adopt(await open(encrypted ? typed.passphrase : undefined), domain);
    reset();
  };

  const take = async (key: GivenKey, source: string): Promise<void> => {
    if (key.chain !== undefined && key.chain !== CHAIN) throw new Error("It is for another chain than this peer’s.");
    typed.domain = key.domain ?? typed.domain;
    wantedFile.value = key.keyFile;
    if (key.open === undefined) return;
    // A fault in a plain key is told now, not after the next question.
    if (!key.encrypted) await key.open();
    typed.pasted = "";
    given.value = { ...key, source };
    if (!key.encrypted && typed.domain !== "") return finish(key);
    await nextTick();
    form.value?.querySelector<HTMLElement>(".input")?.focus();
  };

  const attempt = async (work: () => Promise<void>): Promise<void> => {
    if (busy.value) return;
    busy.value = true;
    fault.value = undefined;
    await work().catch((error: unknown) => {
      fault.value = messageOf(error);
    });
    busy.value = false;
  };

  const choose = (event: Event): void => {
    const input = event.target as HTMLInputElement;
    const file = input.files?.[0];
    if (file === undefined) return;
    // Emptied, so that choosing the same file again is a change too.
    void attempt(async () => take(await readKeyFile(file), file.name)).then(() => {
      input.value = "";
    });
  };

  const proceed = (event: Event): void => {
    event.preventDefault();
    void attempt(async () => {
      if (given.value !== undefined) return finish(given.value);
      if (typed.pasted.trim() === "") throw new Error("Choose a file, or paste a key.");
      return take(readKeyText(typed.pasted), "the pasted text");
    });
  };

  const bound = (name: keyof typeof BLANK): { value: string; set: (text: string) => void } => ({
    value: typed[name],
    set: (text) => Object.assign(typed, { [name]: text }),
  });

  return () => (
    <Card title="Load a key">
      <form ref={form} class="padded form" novalidate onSubmit={proceed}>
        {!isSecureContext && (
          <Notice tone="warn" title="This page came over plain HTTP">
            <p>Anyone on the way could have altered it. Load a key that matters only over HTTPS.</p>
          </Notice>
        )}
        {given.value === undefined ? (
          <>
            {wantedFile.value !== undefined && (
              <Notice tone="plain" title="Now choose its key file">
                <p>
                  That client.toml keeps its key in <Name text={wantedFile.value} limit={200} />.
                </p>
              </Notice>
            )}
            <label class="drop">
              <span class="glyph">
                <Icon name="key" />
              </span>
              <strong>Choose a client.toml or a key file</strong>
              <span class="hint">or drop it here. It is read in this page, and not uploaded.</span>
              <input type="file" onChange={choose} />
            </label>
            <Field
              label="Or paste it"
              kind="secret"
              hint="A private key, or the text of either file."
              {...bound("pasted")}
            />
          </>
        ) : (
          <>
            <p>
              Read the key in <Name text={given.value.source} limit={80} />.
            </p>
            {given.value.encrypted && <Field label="Passphrase" kind="password" {...bound("passphrase")} />}
            <Field label="Domain of the account" placeholder="wonderland" {...bound("domain")} />
          </>
        )}
        {fault.value !== undefined && (
          <div role="alert">
            <Notice tone="bad" title="The key was not loaded">
              <Prose text={fault.value} />
            </Notice>
          </div>
        )}
        <div class="row">
          <button type="submit" class="button primary" aria-disabled={busy.value}>
            {busy.value ? "Loading…" : "Load key"}
          </button>
          {given.value !== undefined && (
            <button type="button" class="button" onClick={reset}>
              Cancel
            </button>
          )}
        </div>
      </form>
    </Card>
  );
});
