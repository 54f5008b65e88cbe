// Reads a CSV file into a dense matrix.
import { readMatrix, type Matrix } from "tilewright";
import { answerOf, serve, type Answer } from "../harness/subject.js";

await serve<{ path: string }, Answer>(({ path }) => {
  let matrix: Matrix;
  return {
    async run() {
      ({ matrix } = await readMatrix(path));
    },
    finish: () => answerOf([matrix.toDense().cells()]),
  };
});
