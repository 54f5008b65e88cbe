// The nodes of a plan, as RDDs of blocks. Spark schedules, caches, shuffles and recovers them.
package org.apache.spark.tilewright

import scala.collection.mutable
import org.apache.spark._
import org.apache.spark.broadcast.Broadcast
import org.apache.spark.rdd.{RDD, RDDCheckpointData}
import org.apache.spark.storage.StorageLevel
import Blocks.{Block, Routed}

/** A partition is only its number, so a task's size does not grow with its lineage. */
case class Numbered(index: Int) extends Partition

abstract class BlockRDD(sc: SparkContext, count: Int) extends RDD[Routed](sc, Nil) {
  protected def getPartitions: Array[Partition] = Array.tabulate(count)(Numbered(_))

  /** Frees what is stored. An RDD that was built on this one can still compute it again. */
  def release(): Unit
}

class SourceRDD(sc: SparkContext, count: Int, folder: Folder, within: String) extends BlockRDD(sc, count) {
  def compute(partition: Partition, task: TaskContext): Iterator[Routed] = folder.read(s"$within/${partition.index}", task)

  def release(): Unit = ()
}

/** Task p reads partition `p - offset`, if there is one. */
class Aligned(parent: RDD[Routed], offset: Int) extends NarrowDependency[Routed](parent) {
  private val count = parent.getNumPartitions

  def getParents(partition: Int): Seq[Int] = Seq(partition - offset).filter(index => index >= 0 && index < count)

  def read(partition: Int, task: TaskContext): Iterator[Routed] =
    getParents(partition).headOption.fold[Iterator[Routed]](Iterator.empty)(at => rdd.iterator(Numbered(at), task))
}

case class Saved(folder: Folder, within: String, files: Array[String])

class StageRDD(sc: SparkContext, count: Int, val code: Block, val setting: Setting) extends BlockRDD(sc, count) {
  private var inputs = Vector.empty[Aligned]
  private var saved = Option.empty[Saved]
  var shared = Map.empty[String, Broadcast[Block]]

  def addInput(from: BlockRDD, offset: Int): Unit = inputs :+= new Aligned(from, offset)

  def addShared(id: String, value: Broadcast[Block]): Unit = shared += id -> value

  def keep(): Unit = persist(StorageLevel.MEMORY_AND_DISK)

  /** Cuts the lineage. Cached blocks stay in use, and lost ones are read from the files.
    * The scheduler holds this lock while it serialises tasks, so another job sees all of the change or none.
    */
  def restOn(files: Saved): Unit = RDDCheckpointData.synchronized {
    saved = Some(files)
    inputs = Vector.empty
    shared = Map.empty
    clearDependencies()
  }

  def release(): Unit = {
    unpersist(blocking = false)
    for (Saved(folder, within, _) <- saved) folder.remove(within)
  }

  override protected def getDependencies: Seq[Dependency[_]] = inputs

  def compute(partition: Partition, task: TaskContext): Iterator[Routed] = saved match {
    case Some(Saved(folder, _, files)) => folder.read(files(partition.index), task)
    case None =>
      val opened = mutable.Map.empty[Int, Iterator[Routed]]
      def input(index: Int) = opened.getOrElseUpdate(index, inputs(index).read(partition.index, task))
      // A cached input that is missing is computed first, so that the same Node process can serve both.
      for (index <- inputs.indices if inputs(index).rdd.getStorageLevel.isValid) input(index)
      NodeProcess.take(setting, task.cpus() max 1).run(this, partition.index, task, input)
  }
}

class Buckets(val numPartitions: Int) extends Partitioner {
  def getPartition(bucket: Any): Int = bucket.asInstanceOf[Int]
}

class ShuffleRDD(@transient private val from: StageRDD, count: Int) extends BlockRDD(from.context, count) {
  private val mapTasks = from.getNumPartitions
  private val shuffle = {
    val bytes = from.setting.shuffledBytes
    val counted = new org.apache.spark.rdd.MapPartitionsRDD[Routed, Routed](from, ShuffleRDD.counting(bytes))
    new ShuffleDependency[Int, Block, Block](counted.setName(from.name), new Buckets(count), new BlockSerializer)
  }

  override protected def getDependencies: Seq[Dependency[_]] = Seq(shuffle)

  /** Spark hands over map outputs as they arrive. A reader for each gives a fixed order with no sort. */
  def compute(partition: Partition, task: TaskContext): Iterator[Routed] = {
    val (bucket, metrics) = (partition.index, task.taskMetrics().createTempShuffleReadMetrics())
    val manager = SparkEnv.get.shuffleManager
    val unopened = Iterator.range(0, mapTasks).map { map =>
      manager.getReader[Int, Block](shuffle.shuffleHandle, map, map + 1, bucket, bucket + 1, task, metrics).read()
    }
    val fetching = mutable.Queue.empty[Iterator[Product2[Int, Block]]]
    Iterator.range(0, mapTasks).flatMap { _ =>
      while (fetching.size < ShuffleRDD.FetchedAtOnce && unopened.hasNext) fetching.enqueue(unopened.next())
      fetching.dequeue().map(pair => (bucket, pair._2))
    }
  }

  /** A local executor shares the scheduler's table of shuffles, so a late removal could undo the next job's entry. */
  def release(): Unit = context.cleaner.foreach(_.doCleanupShuffle(shuffle.shuffleId, blocking = context.isLocal))
}

private object ShuffleRDD {
  val FetchedAtOnce = 4

  def counting(bytes: org.apache.spark.util.LongAccumulator): (TaskContext, Int, Iterator[Routed]) => Iterator[Routed] =
    (_, _, blocks) => blocks.map { routed => bytes.add(routed._2.length.toLong); routed }
}
