// MLlib as a subject (see harness/subject.ts). A round starts from cached blocks and ends with cached blocks.
import java.io.RandomAccessFile
import java.nio.{ByteOrder, DoubleBuffer}
import java.nio.channels.FileChannel.MapMode

import scala.io.Source
import scala.util.Using

import com.fasterxml.jackson.databind.{JsonNode, ObjectMapper}
import org.apache.spark.{SparkConf, SparkContext}
import org.apache.spark.mllib.linalg.{DenseMatrix, Matrix}
import org.apache.spark.mllib.linalg.distributed.BlockMatrix

/** Matrices in files of float64, in row-major order. */
object MatrixFiles {
  private def mapped(path: String, mode: MapMode, firstCell: Long, cells: Long): DoubleBuffer =
    Using.resource(new RandomAccessFile(path, "rw")) { file =>
      file.getChannel.map(mode, 8 * firstCell, 8 * cells).order(ByteOrder.LITTLE_ENDIAN).asDoubleBuffer
    }

  def read(context: SparkContext, path: String, rows: Int, columns: Int, side: Int): BlockMatrix = {
    val places = for (i <- 0 until rows by side; j <- 0 until columns by side) yield (i, j)
    val blocks = context.parallelize(places, context.defaultParallelism).map { case (top, left) =>
      val (height, width) = (side.min(rows - top), side.min(columns - left))
      val band = mapped(path, MapMode.READ_ONLY, top.toLong * columns, height.toLong * columns)
      val cells = Array.tabulate(height * width)(at => band.get((at % height) * columns + left + at / height))
      ((top / side, left / side), new DenseMatrix(height, width, cells): Matrix)
    }
    new BlockMatrix(blocks, side, side, rows, columns)
  }

  /** One below the other. */
  def write(path: String, matrices: Seq[BlockMatrix]): Unit = {
    var start = 0L
    for (matrix <- matrices) {
      val columns = matrix.numCols().toInt
      for (((row, column), block) <- matrix.blocks.toLocalIterator) {
        val first = start + row.toLong * matrix.rowsPerBlock * columns
        val band = mapped(path, MapMode.READ_WRITE, first, block.numRows.toLong * columns)
        val left = column * matrix.colsPerBlock
        for (i <- 0 until block.numRows; j <- 0 until block.numCols) band.put(i * columns + left + j, block(i, j))
      }
      start += matrix.numRows() * columns
    }
  }
}

object Operations {
  def stored(matrix: BlockMatrix): BlockMatrix = {
    matrix.cache().blocks.count()
    matrix
  }

  /** BlockMatrix cannot scale, so the update is one pass over pairs of blocks, which is the least it could cost. */
  private def descend(factor: BlockMatrix, slope: BlockMatrix, rate: Double, penalty: Double): BlockMatrix = {
    val blocks = factor.blocks.join(slope.blocks).mapValues { case (own, other) =>
      val (cells, slopes) = (own.toArray, other.toArray)
      var at = 0
      while (at < cells.length) {
        cells(at) += rate * (2 * slopes(at) - penalty * cells(at))
        at += 1
      }
      new DenseMatrix(own.numRows, own.numCols, cells): Matrix
    }
    new BlockMatrix(blocks, factor.rowsPerBlock, factor.colsPerBlock, factor.numRows(), factor.numCols())
  }

  def run(name: String, inputs: Seq[BlockMatrix], parameters: JsonNode): Seq[BlockMatrix] = (name, inputs) match {
    case ("product", Seq(a, b)) => Seq(stored(a.multiply(b)))
    case ("factorization", Seq(r, p, q)) =>
      val (rate, penalty) = (parameters.get("rate").asDouble, parameters.get("penalty").asDouble)
      val error = r.subtract(p.multiply(q.transpose)).cache()
      val slopes = Seq(p -> error.multiply(q), q -> error.transpose.multiply(p))
      val factors = slopes.map { case (factor, slope) => stored(descend(factor, slope, rate, penalty)) }
      error.blocks.unpersist()
      factors
    case _ => throw new IllegalArgumentException(s"no operation $name takes ${inputs.length} matrices")
  }
}

object MLlibPeer {
  def main(arguments: Array[String]): Unit = {
    val job = new ObjectMapper().readTree(arguments(0))
    val context = new SparkContext(new SparkConf())

    def inputs(key: String, side: Int): Seq[BlockMatrix] = (0 until job.get(key).size).map(job.get(key).get).map { file =>
      val (rows, columns) = (file.get("rows").asInt, file.get("columns").asInt)
      Operations.stored(MatrixFiles.read(context, file.get("path").asText, rows, columns, side))
    }
    def run(matrices: Seq[BlockMatrix]) = Operations.run(job.get("operation").asText, matrices, job.get("parameters"))
    def drop(matrices: Seq[BlockMatrix]): Unit = matrices.foreach(_.blocks.unpersist(blocking = true))

    val small = inputs("warmUp", job.get("warmUpBlockSize").asInt)
    drop(run(small) ++ small)
    val operands = inputs("inputs", job.get("blockSize").asInt)
    var results = Seq.empty[BlockMatrix]
    Source.stdin.getLines().foreach {
      case "prepare" =>
        drop(results)
        println("null")
      case "run" =>
        val start = System.nanoTime
        results = run(operands)
        println((System.nanoTime - start) / 1e9)
      case _ =>
        MatrixFiles.write(job.get("output").asText, results)
        // MLlib sends products of blocks to this instance, which is a JVM one where no native library loads.
        println(s"""{"blas": "${dev.ludovic.netlib.blas.BLAS.getInstance.getClass.getSimpleName}"}""")
    }
    context.stop()
  }
}
