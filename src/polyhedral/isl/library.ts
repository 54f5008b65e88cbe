import koffi from "koffi";

export type Library = ReturnType<typeof koffi.load>;

export class MissingIslError extends Error {}

const USUAL_PLACES =
  process.platform === "darwin"
    ? [
        "libisl.23.dylib",
        "/opt/homebrew/lib/libisl.dylib",
        "/usr/local/lib/libisl.dylib",
        "/opt/local/lib/libisl.dylib",
      ]
    : process.platform === "win32"
      ? ["libisl-23.dll"]
      : ["libisl.so.23", "libisl.so"];

const INSTALL =
  "Install it with `apt-get install libisl23` (Debian, Ubuntu), `dnf install isl` (Fedora), " +
  "`brew install isl` (macOS) or `pacman -S mingw-w64-x86_64-isl` (MSYS2), or set TILEWRIGHT_ISL to its path.";

let loaded: { readonly library: Library; readonly path: string } | undefined;

/** The system's libisl. Only building needs it; generated code never does. */
export const islLibrary = (): Library => load().library;

/** The name by which another thread can load the same library. */
export const islPath = (): string => load().path;

function load(): NonNullable<typeof loaded> {
  if (loaded) return loaded;
  const chosen = process.env.TILEWRIGHT_ISL;
  for (const place of chosen ? [chosen] : USUAL_PLACES) {
    try {
      const library = koffi.load(place);
      library.func("const char *isl_version()");
      return (loaded = { library, path: place });
    } catch {
      // Not there, or not isl: try the next place.
    }
  }
  const problem = chosen
    ? `TILEWRIGHT_ISL is "${chosen}", which is not a libisl that can be loaded.`
    : "libisl was not found.";
  throw new MissingIslError(`${problem} ${INSTALL}`);
}
