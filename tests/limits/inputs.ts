import { bls12_381 } from "@noble/curves/bls12-381.js";
import { Json, type Metadata, scale } from "hifumi/data-model";
import { MIB, times } from "./rig.js";

/** Leaves room in the largest transaction for its other fields. */
export const NEARLY_16_MIB = 16 * MIB - 4096;

/** JSON text of that size, with as many values as fit. */
export function denseJson(bytes: number, item = "0") {
  const text = `[${`${item},`.repeat(Math.floor(bytes / (item.length + 1)) - 2)}${item}]`;
  return Json.decode(scale.text.encode(text), { trusted: true });
}

export function manyKeys(count: number): Metadata {
  const zero = Json.of(0);
  return new Map(times(count, (index) => [index.toString(36).padStart(4, "0"), zero]));
}

/** Keys of the algorithm that is slowest to check, made by adding points, which is quicker than deriving them. */
export function slowKeys(count: number) {
  const { BASE } = bls12_381.G2.Point;
  let point = BASE;
  return times(count, () => {
    point = point.add(BASE);
    return `eb0160${point.toHex().toUpperCase()}`;
  });
}
