/** A script, made from `src/executor.ts`, that defines the variable `tilewrightExecutor` as that module's exports. */
declare const text: string;
export default text;
