// What driver.py calls in the driver's JVM. Jobs run in the background, and report through one queue of events.
package org.apache.spark.tilewright

import java.nio.file.{Files, Paths}
import java.util.concurrent.{ConcurrentHashMap, LinkedBlockingQueue}
import scala.concurrent.ExecutionContext
import scala.util.{Failure, Success}
import com.fasterxml.jackson.databind.ObjectMapper
import org.apache.hadoop.fs.Path
import org.apache.spark.{FutureAction, SparkContext, TaskContext}
import org.apache.spark.broadcast.Broadcast
import org.apache.spark.scheduler._
import org.apache.spark.util.SerializableConfiguration
import Blocks.{Block, Routed}

class Session(sc: SparkContext, root: String, sameMachine: Boolean, node: String, taskMemory: Long) {
  private val events = new LinkedBlockingQueue[String]
  private val json = new ObjectMapper
  private val jobs = new ConcurrentHashMap[Int, FutureAction[_]]
  private val driverFolder: Folder = if (sameMachine) new LocalFolder(root) else DriverFolder.serve(root)
  private var checkpoints = driverFolder
  private val setting =
    new Setting(node, taskMemory, broadcast("executor.cjs"), sc.longAccumulator, sc.longAccumulator, sc.longAccumulator)

  sc.addSparkListener(new Progress(report))

  def checkpointIn(folder: String): Unit = {
    val path = new Path(folder)
    val files = path.getFileSystem(sc.hadoopConfiguration)
    if (!files.mkdirs(path)) throw new java.io.IOException(s"the checkpoint folder $folder cannot be made")
    val conf = sc.broadcast(new SerializableConfiguration(sc.hadoopConfiguration))
    checkpoints = new SharedFolder(files.makeQualified(path).toString, conf)
  }

  def removeCheckpoints(): Unit = if (checkpoints ne driverFolder) checkpoints.remove(".")

  def executors: Int = {
    requireRunning()
    if (sc.isLocal) 1 else sc.getExecutorIds().size
  }

  /** Takes the file over. */
  def broadcast(file: String): Broadcast[Block] = {
    val path = Paths.get(root, file)
    try sc.broadcast(Files.readAllBytes(path))
    finally Files.delete(path)
  }

  def source(partitions: Int, within: String) = new SourceRDD(sc, partitions, driverFolder, within)

  def stage(partitions: Int, label: String, code: String): StageRDD =
    new StageRDD(sc, partitions, java.util.Base64.getDecoder.decode(code), setting).setName(label)

  def shuffle(partitions: Int, from: StageRDD) = new ShuffleRDD(from, partitions)

  def setLiveShared(ids: String): Unit = sc.setLocalProperty(NodeProcess.LiveShared, ids)

  /** Each partition becomes a file in the driver's folder, so the JVM holds no results. */
  def stream(job: Int, stage: StageRDD, partitions: String): Unit = {
    val chosen = partitions.split(" ").map(_.toInt).toSeq
    def written(index: Int, file: String) = report("partition", Seq("job" -> job, "index" -> index, "file" -> file))
    submit(job, stage, chosen, Session.writer(driverFolder, s"job-$job"), written)(())
  }

  def store(job: Int, stage: StageRDD): Unit =
    submit(job, stage, stage.partitions.indices, Session.nothing, (_, _) => ())(())

  def checkpoint(job: Int, stage: StageRDD): Unit = {
    val saved = Saved(checkpoints, s"job-$job", new Array[String](stage.getNumPartitions))
    val write = Session.writer(saved.folder, saved.within)
    submit(job, stage, stage.partitions.indices, write, saved.files.update)(stage.restOn(saved))
  }

  def cancel(job: Int): Unit = Option(jobs.get(job)).foreach(_.cancel())

  /** Waits for a line of JSON. */
  def nextEvent(): String = events.take()

  /** Spark stops its own context when the master removes the application, and the JVM lives on. */
  private def requireRunning(): Unit = if (sc.isStopped) throw new IllegalStateException("SparkContext was shut down")

  private def submit(job: Int, stage: StageRDD, partitions: Seq[Int], task: Session.Task, each: (Int, String) => Unit)(
      atEnd: => Unit
  ): Unit = {
    requireRunning()
    val waiter = sc.dagScheduler.submitJob(stage, task, partitions, sc.getCallSite(), each, sc.getLocalProperties)
    val action = new org.apache.spark.SimpleFutureAction(waiter, ())
    jobs.put(job, action)
    action.map(_ => atEnd)(ExecutionContext.global).onComplete { outcome =>
      jobs.remove(job)
      val totals = Seq(
        "job" -> job,
        "tasks" -> setting.tasks.value,
        "shuffledBytes" -> setting.shuffledBytes.value,
        "spilledBytes" -> setting.spilledBytes.value
      )
      outcome match {
        case Success(_)     => report("done", totals)
        case Failure(error) => report("failed", Seq("job" -> job, "message" -> error.toString))
      }
    }(ExecutionContext.global)
  }

  private def report(kind: String, fields: Seq[(String, Any)]): Unit = {
    val event = json.createObjectNode().put("kind", kind)
    for ((name, value) <- fields) event.putPOJO(name, value)
    events.put(json.writeValueAsString(event))
  }
}

/** Tasks are made here, where they cannot capture a session. */
private object Session {
  type Task = (TaskContext, Iterator[Routed]) => String

  def writer(folder: Folder, within: String): Task = (task, blocks) => folder.write(within, task, blocks)

  /** Opening a cached partition has already stored it. */
  val nothing: Task = (_, _) => ""
}

private class Progress(report: (String, Seq[(String, Any)]) => Unit) extends SparkListener {
  private val running = scala.collection.mutable.Map.empty[Int, (StageInfo, Int)]

  private def show(stage: StageInfo, done: Int): Unit = {
    running(stage.stageId) = (stage, done)
    report("progress", Seq("label" -> stage.rddInfos.head.name, "done" -> done, "total" -> stage.numTasks))
  }

  override def onStageSubmitted(event: SparkListenerStageSubmitted): Unit = show(event.stageInfo, 0)

  override def onTaskEnd(event: SparkListenerTaskEnd): Unit =
    for ((stage, done) <- running.get(event.stageId) if event.taskInfo.successful)
      show(stage, (done + 1) min stage.numTasks)

  override def onStageCompleted(event: SparkListenerStageCompleted): Unit = running -= event.stageInfo.stageId
}
