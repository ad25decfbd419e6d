import { createReader, type LedgerReader } from "hifumi/client";
import { computed } from "vue";
import { identity } from "./identity.js";
import { IS_CLOSED, PEER_URL } from "./site.js";

const keyless = createReader({ url: PEER_URL });

export const reader = computed<LedgerReader>(() => (IS_CLOSED && identity.value?.reader) || keyless);

/** Whether nothing can be read until a key is loaded. */
export const isLocked = computed(() => IS_CLOSED && identity.value === undefined);
