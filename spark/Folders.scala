// Places whose files outlive any executor: for sources, results and checkpoints.
package org.apache.spark.tilewright

import java.io._
import org.apache.hadoop.fs.Path
import org.apache.spark.{SparkEnv, TaskContext}
import org.apache.spark.broadcast.Broadcast
import org.apache.spark.rpc.{RpcCallContext, RpcEndpoint, RpcEnv}
import org.apache.spark.util.{RpcUtils, SerializableConfiguration, Utils}
import Blocks.Routed

sealed trait Folder extends Serializable {
  protected def open(name: String): InputStream
  protected def create(name: String): OutputStream

  /** Only the driver calls this. */
  def remove(name: String): Unit

  def read(name: String, task: TaskContext): Iterator[Routed] = {
    val in = open(name)
    task.addTaskCompletionListener[Unit](_ => in.close())
    Blocks.readAll(in)
  }

  /** Each attempt has a file of its own, so a failed one spoils nothing. Returns the file's name. */
  def write(within: String, task: TaskContext, blocks: Iterator[Routed]): String = {
    val name = s"$within/${task.taskAttemptId()}"
    Utils.tryWithResource(new DataOutputStream(new BufferedOutputStream(create(name), 1 << 16))) { out =>
      for ((_, block) <- blocks) Blocks.write(out, block)
    }
    name
  }
}

/** A folder on this machine. */
class LocalFolder(root: String) extends Folder {
  protected def open(name: String): InputStream = new FileInputStream(new File(root, name))

  protected def create(name: String): OutputStream = append(name)

  def piece(name: String, at: Long, most: Int): Array[Byte] =
    Utils.tryWithResource(new RandomAccessFile(new File(root, name), "r")) { file =>
      val bytes = new Array[Byte]((file.length - at).min(most.toLong).toInt)
      file.seek(at)
      file.readFully(bytes)
      bytes
    }

  def append(name: String): OutputStream = {
    val file = new File(root, name)
    file.getParentFile.mkdir()
    new FileOutputStream(file, true)
  }

  def remove(name: String): Unit = Utils.deleteRecursively(new File(root, name))
}

/** The driver's folder, as other machines reach it: a piece at a time, over Spark's own connections.
  * Spark's file server would not do. An executor's downloads share one connection, where a file that is read only in
  * part blocks all behind it.
  */
class DriverFolder(local: LocalFolder) extends Folder {
  import DriverFolder._

  private def endpoint() = RpcUtils.makeDriverRef(Name, SparkEnv.get.conf, SparkEnv.get.rpcEnv)

  protected def open(name: String): InputStream = {
    val driver = endpoint()
    var (at, ended) = (0L, false)
    new SequenceInputStream(new java.util.Enumeration[InputStream] {
      def hasMoreElements: Boolean = !ended
      def nextElement(): InputStream = {
        val piece = driver.askSync[Array[Byte]]((name, at))
        at += piece.length
        ended = piece.length < PieceBytes
        new ByteArrayInputStream(piece)
      }
    }) {
      // The inherited one would fetch every piece that is left, to close it.
      override def close(): Unit = ()
    }
  }

  protected def create(name: String): OutputStream = {
    val driver = endpoint()
    val messages = new OutputStream {
      def write(byte: Int): Unit = write(Array(byte.toByte), 0, 1)
      override def write(bytes: Array[Byte], at: Int, count: Int): Unit =
        driver.askSync[Boolean]((name, java.util.Arrays.copyOfRange(bytes, at, at + count)))
      // An empty partition has a file too.
      override def close(): Unit = write(Array.emptyByteArray, 0, 0)
    }
    new BufferedOutputStream(messages, PieceBytes)
  }

  def remove(name: String): Unit = local.remove(name)
}

object DriverFolder {
  private val Name = "tilewright"
  private val PieceBytes = 1 << 21

  def serve(root: String): DriverFolder = {
    val (local, rpc) = (new LocalFolder(root), SparkEnv.get.rpcEnv)
    val server = new RpcEndpoint {
      val rpcEnv: RpcEnv = rpc
      override def receiveAndReply(call: RpcCallContext): PartialFunction[Any, Unit] = {
        case (name: String, at: Long) if name.matches("""[^./][^/]*/\d+""") =>
          call.reply(local.piece(name, at, PieceBytes))
        case (name: String, bytes: Array[Byte]) if name.matches("""job-\d+/\d+""") =>
          Utils.tryWithResource(local.append(name))(_.write(bytes))
          call.reply(true)
      }
    }
    rpc.setupEndpoint(Name, server)
    new DriverFolder(local)
  }
}

/** A folder that every machine reaches: on HDFS, in an object store or on a shared disk. */
class SharedFolder(root: String, conf: Broadcast[SerializableConfiguration]) extends Folder {
  private def files = new Path(root).getFileSystem(conf.value.value)

  protected def open(name: String): InputStream = files.open(new Path(root, name))

  protected def create(name: String): OutputStream = files.create(new Path(root, name))

  def remove(name: String): Unit = files.delete(new Path(root, name), true)
}
