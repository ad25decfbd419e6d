import { defineComponent, onScopeDispose, ref, type VNode } from "vue";
import { RouterLink, useRouter } from "vue-router";
import { withQuery } from "../paths.js";
import { holdsSecret, identity, NOT_A_SECRET } from "../state/identity.js";
import { Icon } from "../ui/icon.js";
import { AccountName, Avatar } from "../ui/links.js";

const SearchBox = defineComponent(() => {
  const router = useRouter();
  const input = ref<HTMLInputElement>();
  const refused = ref(false);

  const shortcut = (event: KeyboardEvent): void => {
    const typing = event.target instanceof Element && event.target.matches("input, textarea, select");
    if (event.key !== "/" || typing || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    input.value?.focus();
  };
  document.addEventListener("keydown", shortcut);
  onScopeDispose(() => document.removeEventListener("keydown", shortcut));

  const submit = (event: Event): void => {
    event.preventDefault();
    const box = input.value as HTMLInputElement;
    const q = box.value.trim();
    box.value = "";
    refused.value = holdsSecret(q);
    if (q !== "" && !refused.value) void router.push(withQuery("/search", { q }));
  };
  const clear = (): void => {
    refused.value = false;
  };

  return () => (
    <search class="search">
      <form onSubmit={submit}>
        <Icon name="search" />
        <input
          ref={input}
          type="search"
          class="input"
          aria-label="Search for a name, an id, a hash or a height"
          aria-keyshortcuts="/"
          placeholder="Name, id or hash"
          spellcheck={false}
          autocomplete="off"
          autocapitalize="off"
          onInput={clear}
          onBlur={clear}
        />
        <kbd>/</kbd>
      </form>
      {refused.value && (
        <p class="fault" role="alert">
          {NOT_A_SECRET}
        </p>
      )}
    </search>
  );
});

export function Top(): VNode {
  const account = identity.value?.account;
  return (
    <header class="top">
      <SearchBox />
      <RouterLink to="/key" class="button who" aria-label={account === undefined ? "Load a key" : "Your key"}>
        {account === undefined
          ? [<Icon name="key" />, <span class="label">Load a key</span>]
          : [<Avatar id={account} />, <AccountName id={account} />]}
      </RouterLink>
      <RouterLink to="/new/transfer" class="button primary" aria-label="New transaction">
        <Icon name="plus" />
        <span class="label">New transaction</span>
      </RouterLink>
    </header>
  );
}
