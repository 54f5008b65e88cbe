// Blocks as bytes: in pipes, files and shuffles, each is a length and then its content.
package org.apache.spark.tilewright

import java.io._
import java.nio.ByteBuffer
import scala.reflect.ClassTag
import org.apache.spark.serializer._

object Blocks {
  type Block = Array[Byte]

  /** A block, with the bucket that it was emitted to. */
  type Routed = (Int, Block)

  /** Java copies each read or write through a native buffer, which at this size stays in cache. */
  private val Slice = 1 << 18

  def write(out: DataOutputStream, block: Block): Unit = {
    out.writeInt(block.length)
    for (at <- 0 until block.length by Slice) out.write(block, at, Slice min (block.length - at))
  }

  def read(in: DataInputStream): Block = {
    val block = new Block(in.readInt())
    for (at <- 0 until block.length by Slice) in.readFully(block, at, Slice min (block.length - at))
    block
  }

  /** A stream that ends inside a block is an error, never a shorter partition. */
  def readAll(source: InputStream): Iterator[Routed] = {
    val in = new DataInputStream(new BufferedInputStream(source))
    def hasMore(): Boolean = {
      in.mark(1)
      val more = in.read() >= 0
      if (more) in.reset() else in.close()
      more
    }
    Iterator.continually(()).takeWhile(_ => hasMore()).map(_ => (0, read(in)))
  }
}

/** Writes blocks as they are. A reader knows its bucket, so keys are left out. */
class BlockSerializer extends Serializer with Serializable {
  override def supportsRelocationOfSerializedObjects: Boolean = true

  def newInstance(): SerializerInstance = new SerializerInstance {
    def serializeStream(sink: OutputStream): SerializationStream = new SerializationStream {
      private val out = new DataOutputStream(sink)
      override def writeKey[T: ClassTag](key: T): SerializationStream = this
      def writeObject[T: ClassTag](block: T): SerializationStream = {
        Blocks.write(out, block.asInstanceOf[Blocks.Block])
        this
      }
      def flush(): Unit = out.flush()
      def close(): Unit = out.close()
    }

    def deserializeStream(source: InputStream): DeserializationStream = new DeserializationStream {
      override def asKeyValueIterator: Iterator[(Any, Any)] = Blocks.readAll(source)
      def readObject[T: ClassTag](): T = unused
      def close(): Unit = source.close()
    }

    def serialize[T: ClassTag](value: T): ByteBuffer = unused
    def deserialize[T: ClassTag](bytes: ByteBuffer): T = unused
    def deserialize[T: ClassTag](bytes: ByteBuffer, loader: ClassLoader): T = unused
    private def unused: Nothing = throw new UnsupportedOperationException("shuffles only stream blocks")
  }
}
