// An executor's long-lived Node processes, one for each running task. The other end is engines/spark/executor.ts.
package org.apache.spark.tilewright

import java.io._
import java.nio.charset.StandardCharsets.UTF_8
import java.nio.file.Files
import java.util.concurrent.{ConcurrentLinkedDeque, TimeUnit}
import org.apache.spark.{SparkEnv, TaskContext}
import org.apache.spark.broadcast.Broadcast
import org.apache.spark.util.{LongAccumulator, Utils}
import Blocks.{Block, Routed}

/** What all stages of an engine share. */
class Setting(
    val node: String,
    val taskMemory: Long,
    val script: Broadcast[Block],
    val tasks: LongAccumulator,
    val shuffledBytes: LongAccumulator,
    val spilledBytes: LongAccumulator
) extends Serializable

object NodeProcess {
  /** A property of each job: the shared values that are not yet released. */
  val LiveShared = "tilewright.shared"

  private val Emit = 0
  private val Read = 1
  private val Share = 2
  private val Done = 3
  private val Failed = 4
  private val NoMoreBlocks = -1
  private val CommandNotFound = Set(126, 127)
  private val AbortedOrKilled = Set(134, 137)

  private val idle = new ConcurrentLinkedDeque[NodeProcess]
  private lazy val folder = Utils.createTempDir(Utils.getLocalDir(SparkEnv.get.conf), "tilewright")
  private lazy val script = new File(folder, "executor.cjs")
  private var scriptIsWritten = false

  def take(setting: Setting, cores: Int): NodeProcess =
    Iterator.continually(idle.pollFirst()).takeWhile(_ != null).find(_.process.isAlive).getOrElse(start(setting, cores))

  private def start(setting: Setting, cores: Int): NodeProcess = synchronized {
    if (!scriptIsWritten) Files.write(script.toPath, setting.script.value)
    scriptIsWritten = true
    // The pipes move to descriptors 3 and 4, so that what user code prints goes to the log.
    val redirected = """exec "$@" 3<&0 4>&1 1>&2 </dev/null"""
    val command = Seq("/bin/sh", "-c", redirected, "sh", setting.node, script.getPath, setting.taskMemory.toString)
    val builder = new ProcessBuilder(command: _*).redirectError(ProcessBuilder.Redirect.INHERIT)
    builder.environment.put("TILEWRIGHT_THREADS", cores.toString)
    new NodeProcess(builder.start(), setting.node)
  }

  /** Spark retries a task after any exception but this one. */
  private def withoutRetry(error: Block): Exception =
    new NotSerializableException(s"tilewright-error(${java.util.Base64.getEncoder.encodeToString(error)})")
}

class NodeProcess(private val process: Process, node: String) {
  import NodeProcess._

  private val in = new DataInputStream(process.getInputStream)
  private val out = new DataOutputStream(process.getOutputStream)

  /** Runs the task as its blocks are asked for. */
  def run(stage: StageRDD, partition: Int, task: TaskContext, input: Int => Iterator[Routed]): Iterator[Routed] = {
    val running = new java.util.concurrent.atomic.AtomicBoolean(true)
    def abandon(): Unit = if (running.getAndSet(false)) process.destroyForcibly()
    def finish(): Unit = if (running.getAndSet(false)) idle.addFirst(this)
    task.addTaskCompletionListener[Unit](_ => abandon())
    val watch = Cancellation.watch(task, () => abandon())
    task.addTaskCompletionListener[Unit](_ => watch.cancel(false))

    @annotation.tailrec
    def nextEmitted(): Option[Routed] = {
      val (request, number, bytes) = piped((in.readInt(), in.readInt(), Blocks.read(in)))
      request match {
        case Emit => Some((number, bytes))
        case Read =>
          val blocks = input(number)
          reply(if (blocks.hasNext) Some(blocks.next()._2) else None)
          nextEmitted()
        case Share =>
          reply(Some(stage.shared(new String(bytes, UTF_8)).value))
          nextEmitted()
        case Done =>
          finish()
          stage.setting.tasks.add(1L)
          stage.setting.spilledBytes.add(new String(bytes, UTF_8).toLong)
          None
        case Failed =>
          finish()
          throw withoutRetry(bytes)
      }
    }

    reply(Some(s"$partition ${task.getLocalProperty(LiveShared)}".getBytes(UTF_8)))
    reply(Some(stage.code))
    Iterator.continually(nextEmitted()).takeWhile(_.isDefined).map(_.get)
  }

  private def reply(block: Option[Block]): Unit = piped {
    block.fold(out.writeInt(NoMoreBlocks))(Blocks.write(out, _))
    out.flush()
  }

  private def piped[T](exchange: => T): T =
    try exchange
    catch {
      case cause: IOException if process.waitFor(5, TimeUnit.SECONDS) =>
        val (code, host) = (process.exitValue, Utils.localHostName())
        val message =
          if (CommandNotFound(code)) s"$node cannot be run on $host; install Node there, or set the option node"
          else if (AbortedOrKilled(code)) s"Node was killed on $host; if memory ran out, use more partitions"
          else s"Node ended with exit code $code on $host, in the middle of a task"
        throw new IOException(message, cause)
    }
}

/** A thread that waits on a pipe cannot be interrupted, so a cancelled task is stopped from outside. */
private object Cancellation {
  private val timer = org.apache.spark.util.ThreadUtils.newDaemonSingleThreadScheduledExecutor("tilewright-cancel")

  def watch(task: TaskContext, stop: () => Unit): java.util.concurrent.Future[_] =
    timer.scheduleWithFixedDelay(() => if (task.isInterrupted()) stop(), 250, 250, TimeUnit.MILLISECONDS)
}
