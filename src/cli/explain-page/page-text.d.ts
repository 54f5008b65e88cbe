/** A script for a browser, made from `player/main.ts`. */
declare const text: string;
export default text;
