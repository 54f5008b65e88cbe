import { atom, type Code } from "./code.js";

/** Words of the language, and the names that printed kernels use themselves. */
const RESERVED = new Set(
  `arguments await break case catch class const continue debugger default delete do else enum eval export extends false
  finally for function if implements import in instanceof interface let new null package private protected public return
  static super switch this throw true try typeof undefined var void while with yield
  Infinity Math NaN Number Uint8ClampedArray
  frame _frame end clamp f64 f32 i32 u32 i16 u16 i8 u8 u8clamped`.split(/\s+/),
);

/** Names that already end in underscores move along too, so that no two names meet. */
export function variable(name: string): Code {
  return atom(RESERVED.has(name.replace(/_+$/, "")) ? `${name}_` : name);
}
