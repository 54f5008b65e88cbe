import loadWabt from "wabt";

const FEATURES = { simd: true, threads: true, sat_float_to_int: true, sign_extension: true, memory64: true };

let loading: ReturnType<typeof loadWabt> | undefined;

/** The validated binary of a module in the text format, without a name section. */
export async function assemble(wat: string): Promise<Uint8Array> {
  const wabt = await (loading ??= loadWabt());
  const module = wabt.parseWat("kernels.wat", wat, FEATURES);
  try {
    // wabt's declarations omit this parameter, without which it rejects shared memory.
    const validate: (features: typeof FEATURES) => void = module.validate.bind(module);
    validate(FEATURES);
    return module.toBinary({ write_debug_names: false }).buffer;
  } finally {
    module.destroy();
  }
}
