// A list that moves under the pointer or the keyboard cannot be used, so live lists wait for both.
const LIVE = ".live";
const POINTER_REST_MS = 1500;

let pointedAt = Number.NEGATIVE_INFINITY;
for (const type of ["pointermove", "pointerdown"]) {
  document.addEventListener(type, ({ target }) => {
    pointedAt = target instanceof Element && target.closest(LIVE) ? performance.now() : Number.NEGATIVE_INFINITY;
  });
}

export function isListInUse(): boolean {
  return performance.now() - pointedAt < POINTER_REST_MS || document.querySelector(`${LIVE} :focus-visible`) !== null;
}
