import { addCurves } from "./algorithm.js";
import { OTHER_CURVES } from "./curves.js";

/** Makes every algorithm usable. A bundle has the large curves only if it can reach a call of this. */
export function enableCurves(): void {
  addCurves(OTHER_CURVES);
}
