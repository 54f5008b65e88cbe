import { KEYWORDS } from "../../ir/keywords.js";
import { atom, type Code } from "./code.js";

/** Words of the language, and the names that printed kernels use themselves. */
const RESERVED = new Set([
  ...KEYWORDS,
  ..."Number Uint8ClampedArray frame _frame end clamp f64 f32 i32 u32 i16 u16 i8 u8 u8clamped".split(" "),
]);

/** Names that already end in underscores move along too, so that no two names meet. */
export function variable(name: string): Code {
  return atom(RESERVED.has(name.replace(/_+$/, "")) ? `${name}_` : name);
}
