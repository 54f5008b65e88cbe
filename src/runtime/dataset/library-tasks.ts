// Functions of this library that run on executors. Executors already hold them, imports and all, so they travel by name.

export type AnyFunction = (...values: never[]) => unknown;

const tasks = new Map<string, AnyFunction>();

/** The module that calls this must be imported by `src/executor.ts`. */
export function libraryTask<F extends AnyFunction>(name: string, run: F): F {
  if (tasks.has(name)) throw new Error(`two library tasks are named ${name}`);
  tasks.set(name, run);
  return Object.assign(run, { taskName: name });
}

export function taskNameOf(run: AnyFunction): string | undefined {
  return (run as { taskName?: string }).taskName;
}

export function findTask(name: string): AnyFunction {
  const run = tasks.get(name);
  if (!run) throw new Error(`executors have no task ${name}; import its module in src/executor.ts and rebuild`);
  return run;
}
