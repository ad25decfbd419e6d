import { ref } from "vue";

/** The time, to the second. */
export const now = ref(Date.now());
setInterval(() => {
  now.value = Date.now();
}, 1000);

/** Whether the tab can be seen. One that cannot asks nothing of the peer. */
export const visible = ref(!document.hidden);
document.addEventListener("visibilitychange", () => {
  visible.value = !document.hidden;
});
