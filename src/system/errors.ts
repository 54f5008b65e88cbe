import { required } from "../runtime/host.js";

export interface Place {
  readonly path: string;
  /** From 1. */
  readonly line?: number;
  /** The field of a table, from 1. */
  readonly column?: number;
}

/** A problem with a user's file, which the user can put right. */
export class FileError extends Error {
  override readonly name = "FileError";

  constructor(
    readonly place: Place,
    readonly reason: string,
    readonly help: string,
  ) {
    super(`${[place.path, place.line, place.column].filter((part) => part !== undefined).join(":")}: ${reason}`);
  }
}

/** Turns a failed system call into a `FileError`; any other error comes back as it is. */
export function explainSystemError(error: unknown, path: string, action: "read" | "write"): unknown {
  const { errno, code, syscall } = error as NodeJS.ErrnoException;
  if (errno === undefined || syscall === undefined) return error;
  const help: Record<string, string> = {
    EACCES: "check the permissions of the file and its folder",
    EISDIR: "name a file, not a folder",
    ENOSPC: "free some space, or choose another disk",
  };
  const reason = required("node:util").getSystemErrorMap().get(errno)?.[1] ?? code;
  return new FileError({ path }, `cannot ${action} this file: ${reason}`, help[code ?? ""] ?? "check the path");
}

/** A user's text for a message: short, and with no control character that a terminal would obey. */
export function quote(text: string): string {
  const shown = JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}...` : text);
  return shown.replace(/[\u007f-\u009f]/g, "?");
}
