import { defineComponent, ref, watch } from "vue";
import { RouterLink, useRoute } from "vue-router";
import { SECTIONS, type Section } from "../paths.js";
import { CONSOLE_URL, PEER_URL } from "../state/site.js";
import { switchTheme, theme } from "../state/theme.js";
import { Icon } from "../ui/icon.js";

const { block, transaction, peer, domain, account, asset, nft, role, trigger, module } = SECTIONS;

const GROUPS: Readonly<Record<string, readonly Omit<Section, "one">[]>> = {
  Network: [
    { path: "/", title: "Overview", icon: "overview" },
    { path: "/events", title: "Live events", icon: "event" },
    block,
    transaction,
    peer,
  ],
  Ledger: [domain, account, asset, nft, role, trigger, module],
};

export const Side = defineComponent(() => {
  const route = useRoute();
  const open = ref(false);
  const setOpen = (value: boolean): void => {
    open.value = value;
  };
  watch(
    () => route.fullPath,
    () => setOpen(false),
  );
  const isIn = (path: string): boolean => `/${route.path.split("/")[1]}` === path;

  return () => (
    <nav class="side" aria-label="Main" onKeydown={({ key }) => key === "Escape" && setOpen(false)}>
      <RouterLink to="/" class="brand">
        <img src={`${CONSOLE_URL.pathname}static/icon.svg`} alt="" />
        Hifumi
      </RouterLink>
      <button type="button" class="button menu-switch" aria-expanded={open.value} onClick={() => setOpen(!open.value)}>
        <Icon name={open.value ? "cross" : "menu"} />
        Menu
      </button>
      <div class={["menu", { open: open.value }]}>
        {Object.entries(GROUPS).map(([name, items]) => (
          <div>
            <p>{name}</p>
            <ul>
              {items.map(({ path, title, icon }) => (
                <li>
                  <RouterLink to={path} class="item" aria-current={isIn(path) ? "page" : undefined}>
                    <Icon name={icon} />
                    {title}
                  </RouterLink>
                </li>
              ))}
            </ul>
          </div>
        ))}
        <ul>
          <li>
            <a class="item" href={`${PEER_URL.pathname}docs`} target="_blank" rel="noreferrer">
              <Icon name="book" />
              API reference
            </a>
          </li>
          <li>
            <button type="button" class="item" onClick={switchTheme}>
              <Icon name={theme.value === "dark" ? "sun" : "moon"} />
              {theme.value === "dark" ? "Light theme" : "Dark theme"}
            </button>
          </li>
        </ul>
      </div>
    </nav>
  );
});
