/** Readers refuse a longer line, so that a file without line breaks cannot fill memory. */
export const LONGEST_LINE = 2 ** 26;
