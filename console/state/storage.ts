// A browser may forbid storage, or have no room in it. The console then forgets more, and works all the same.
type Shelf = "localStorage" | "sessionStorage";

export function recall(shelf: Shelf, name: string): string | null {
  try {
    return window[shelf].getItem(`hifumi.${name}`);
  } catch {
    return null;
  }
}

export function remember(shelf: Shelf, name: string, value: string | null): void {
  try {
    if (value === null) window[shelf].removeItem(`hifumi.${name}`);
    else window[shelf].setItem(`hifumi.${name}`, value);
  } catch {}
}
