import { computed, ref, watchEffect } from "vue";
import { recall, remember } from "./storage.js";

type Theme = "light" | "dark";

const system = matchMedia("(prefers-color-scheme: dark)");
const systemTheme = ref<Theme>(system.matches ? "dark" : "light");
system.addEventListener("change", ({ matches }) => {
  systemTheme.value = matches ? "dark" : "light";
});

const chosen = ref(recall("localStorage", "theme"));

export const theme = computed<Theme>(() =>
  chosen.value === "light" || chosen.value === "dark" ? chosen.value : systemTheme.value,
);

/** Going back to the system's theme follows the system again. */
export function switchTheme(): void {
  const next = theme.value === "dark" ? "light" : "dark";
  chosen.value = next === systemTheme.value ? null : next;
  remember("localStorage", "theme", chosen.value);
}

watchEffect(
  () => {
    document.documentElement.dataset.theme = theme.value;
  },
  { flush: "sync" },
);
