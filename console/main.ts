import "hifumi/curves";
import { createApp } from "vue";
import { router } from "./router.js";
import { Shell } from "./shell/shell.js";

const app = createApp(Shell).use(router);
await router.isReady();
app.mount("#app");
