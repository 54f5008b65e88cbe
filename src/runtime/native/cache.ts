// Compiled libraries, kept for one user. An entry is named KEY-DIGEST.so, after what went into it and what it holds.
// It appears by one rename and is never changed, so processes need no lock.
import type { Stats } from "node:fs";
import { environment, required } from "../host.js";
import { reasonOf, Refusal } from "../outcome.js";

const GROUP_OR_OTHERS_WRITE = 0o022;
const OTHERS_WRITE = 0o002;
const STICKY = 0o1000;

export function digestOf(content: string | Uint8Array): string {
  return required("node:crypto").createHash("sha256").update(content).digest("hex").slice(0, 32);
}

/** Where the cache is, or would be. */
export function cacheFolder(): string {
  const path = required("node:path");
  const chosen = environment("TILEWRIGHT_CACHE");
  if (chosen) return path.resolve(chosen);
  const common = environment("XDG_CACHE_HOME") || (process.platform === "win32" && environment("LOCALAPPDATA"));
  if (common && path.isAbsolute(common)) return path.join(common, "tilewright");
  const inHome = process.platform === "darwin" ? "Library/Caches" : ".cache";
  return path.resolve(required("node:os").homedir(), inHome, "tilewright");
}

/** Creates the cache if need be, and returns its real path. Throws a `Refusal` if code in it cannot be trusted. */
export function openCache(): string {
  const [fs, path] = [required("node:fs"), required("node:path")];
  const named = cacheFolder();
  const folder = writing(named, () => {
    createFolder(named);
    return fs.realpathSync(named);
  });
  if (!process.getuid) return folder;
  if (!isPrivate(fs.statSync(folder))) {
    throw new Refusal(`others own or can write the cache folder ${named}; make it private, or set TILEWRIGHT_CACHE`);
  }
  for (let inner = folder, outer; (outer = path.dirname(inner)) !== inner; inner = outer) {
    if ((fs.statSync(outer).mode & (OTHERS_WRITE | STICKY)) !== OTHERS_WRITE) continue;
    throw new Refusal(`others can write ${outer}, which holds the cache folder; set TILEWRIGHT_CACHE`);
  }
  return folder;
}

/** Node's recursive `mkdirSync` never returns where a file system answers ENOENT for a folder that it will not make. */
function createFolder(folder: string): void {
  const fs = required("node:fs");
  const outer = required("node:path").dirname(folder);
  if (fs.existsSync(folder)) return;
  if (outer !== folder) createFolder(outer);
  try {
    fs.mkdirSync(folder, { mode: 0o700 });
  } catch (error) {
    if (!fs.existsSync(folder)) throw error;
  }
}

/** Windows has no such bits; there, a user's folders are private by default. */
function isPrivate({ uid, mode }: Stats): boolean {
  return !process.getuid || (uid === process.getuid() && (mode & GROUP_OR_OTHERS_WRITE) === 0);
}

function writing<Result>(folder: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    if (error instanceof Refusal) throw error;
    const cause = (error as NodeJS.ErrnoException).code ?? reasonOf(error);
    throw new Refusal(`the cache folder ${folder} cannot be written: ${cause}; set TILEWRIGHT_CACHE`);
  }
}

const entryName = (key: string, content: Uint8Array): string => `${key}-${digestOf(content)}.so`;

/** The path of a sound entry. A damaged one is passed over, since loading it could crash the process. */
export function findEntry(folder: string, key: string): string | undefined {
  const [fs, path] = [required("node:fs"), required("node:path")];
  for (const name of writing(folder, () => fs.readdirSync(folder)).filter((each) => each.startsWith(key))) {
    const file = path.join(folder, name);
    try {
      const stats = fs.lstatSync(file);
      if (stats.isFile() && isPrivate(stats) && name === entryName(key, fs.readFileSync(file))) return file;
    } catch {
      // Unreadable is as good as damaged.
    }
  }
  return undefined;
}

/** `build` makes a file in the empty folder that it is given, and returns its path. */
export function addEntry(folder: string, key: string, build: (workshop: string) => string): string {
  const [fs, path] = [required("node:fs"), required("node:path")];
  return writing(folder, () => {
    const workshop = fs.mkdtempSync(path.join(folder, "building-"));
    try {
      const built = build(workshop);
      const file = path.join(folder, entryName(key, fs.readFileSync(built)));
      fs.chmodSync(built, 0o700);
      // Another process may have won the race, and Windows cannot replace a library that is loaded.
      const rival = findEntry(folder, key);
      if (!rival) fs.renameSync(built, file);
      return rival ?? file;
    } finally {
      fs.rmSync(workshop, { recursive: true, force: true });
    }
  });
}
