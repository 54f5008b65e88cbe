// MLlib as a subject (see harness/subject.ts). A round starts from cached blocks and ends with cached blocks.
import java.io.RandomAccessFile
import java.nio.{ByteBuffer, ByteOrder, DoubleBuffer}
import java.nio.channels.FileChannel.MapMode

import scala.io.Source
import scala.util.Using

import com.fasterxml.jackson.databind.{JsonNode, ObjectMapper}
import org.apache.spark.{SparkConf, SparkContext}
import org.apache.spark.mllib.linalg.{DenseMatrix, Matrix, Vectors}
import org.apache.spark.mllib.linalg.distributed.{BlockMatrix, RowMatrix}

package org.apache.spark.mllib {
  /** `computeSVD` with its defaults but for the tolerance, which only MLlib's own package may set. */
  object TolerantSvd {
    def apply(a: RowMatrix, rank: Int, tolerance: Double) = a.computeSVD(rank, true, 1e-9, 300.max(3 * rank), tolerance, "auto")
  }
}

/** Matrices in files of float64, in row-major order. */
object MatrixFiles {
  private def bytes(path: String, mode: MapMode, start: Long, length: Long): ByteBuffer =
    Using.resource(new RandomAccessFile(path, "rw"))(_.getChannel.map(mode, start, length).order(ByteOrder.LITTLE_ENDIAN))

  private def mapped(path: String, mode: MapMode, firstCell: Long, cells: Long): DoubleBuffer =
    bytes(path, mode, 8 * firstCell, 8 * cells).asDoubleBuffer

  /** The first rows of a sparse matrix that has as many entries in each, cached. Its column indices are int32. */
  def readSparse(context: SparkContext, job: JsonNode, rows: Int): RowMatrix = {
    val (indexPath, valuePath) = (job.get("columnIndices").asText, job.get("values").asText)
    val (columns, perRow) = (job.get("columns").asInt, job.get("perRow").asInt)
    val vectors = context.parallelize(0 until rows, context.defaultParallelism).mapPartitions { part =>
      val indices = bytes(indexPath, MapMode.READ_ONLY, 0, 4L * rows * perRow).asIntBuffer
      val values = mapped(valuePath, MapMode.READ_ONLY, 0, rows.toLong * perRow)
      part.map { row =>
        val first = row * perRow
        Vectors.sparse(columns, Array.tabulate(perRow)(at => indices.get(first + at)), Array.tabulate(perRow)(at => values.get(first + at)))
      }
    }
    vectors.cache().count()
    new RowMatrix(vectors, rows, columns)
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

/** A round tightens the tolerance until the error is at most the job's. Only its last attempt is timed. */
object MLlibSvdPeer {
  private case class Attempt(tolerance: Double, seconds: Double, error: Double)

  private def attempt(a: RowMatrix, rank: Int, tolerance: Double): Attempt = {
    val start = System.nanoTime
    val svd = org.apache.spark.mllib.TolerantSvd(a, rank, tolerance)
    svd.U.rows.count()
    val seconds = (System.nanoTime - start) / 1e9
    val squares = a.rows.map(row => math.pow(Vectors.norm(row, 2), 2)).sum()
    Attempt(tolerance, seconds, math.sqrt(1 - math.pow(Vectors.norm(svd.s, 2), 2) / squares))
  }

  def main(arguments: Array[String]): Unit = {
    val job = new ObjectMapper().readTree(arguments(0))
    val context = new SparkContext(new SparkConf())
    val (rows, rank) = (job.get("rows").asInt, job.get("rank").asInt)
    attempt(MatrixFiles.readSparse(context, job, rows.min(2000)), 2, 0.1)
    val a = MatrixFiles.readSparse(context, job, rows)
    var last: Attempt = null
    Source.stdin.getLines().foreach {
      case "prepare" => println("null")
      case "run" =>
        val attempts = LazyList(1e-1, 1e-2, 1e-3, 1e-10).map(attempt(a, rank, _))
        last = attempts.find(_.error <= job.get("error").asDouble).getOrElse(attempts.last)
        println(last.seconds)
      case _ => println(s"""{"error": ${last.error}, "tolerance": ${last.tolerance}}""")
    }
    context.stop()
  }
}
