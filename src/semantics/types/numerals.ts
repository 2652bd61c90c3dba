// The value of a number as it is written, once its type is known.
import type { Numeric } from "../../model/schema.js";

export const RANGES: Readonly<Record<Numeric, readonly [number, number]>> = {
  number: [-(2 ** 31), 2 ** 31 - 1],
  unsigned: [0, 2 ** 32 - 1],
  float: [-3.4028235e38, 3.4028235e38],
};

/** It gives `undefined` if the type cannot hold it. */
export function numeralValue(text: string, type: Numeric): number | undefined {
  // `Number` reads `0x` and `0b`, but not after a sign.
  const value = text.startsWith("-") ? -Number(text.slice(1)) : Number(text);
  const [least, greatest] = RANGES[type];
  if (!(value >= least && value <= greatest)) return undefined;
  return type === "float" ? value : value + 0; // No integer is -0.
}
