import loadWabt from "wabt";

const FEATURES = { simd: true, threads: true, sat_float_to_int: true, sign_extension: true };

let loading: ReturnType<typeof loadWabt> | undefined;

/** The validated binary of a module in the text format, without a name section. */
export async function assemble(wat: string): Promise<Uint8Array> {
  const wabt = await (loading ??= loadWabt());
  const module = wabt.parseWat("kernels.wat", wat, FEATURES);
  try {
    module.validate();
    return module.toBinary({ write_debug_names: false }).buffer;
  } finally {
    module.destroy();
  }
}
