// What the package's `#curves` import picks everywhere but on Node. `hifumi/curves` adds the rest.
import type { OtherCurves } from "./algorithm.js";

export const OTHER_CURVES: OtherCurves = {};
