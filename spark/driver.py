"""Maps Tilewright's plans onto RDDs. Commands arrive on standard input and events leave on
standard output, a line of JSON each. Blocks never pass through Python."""

import json
import os
import queue
import shutil
import signal
import subprocess
import sys
import threading
import time
import traceback

STOP_SECONDS = 10
POLL_SECONDS = 0.1

# The JVM inherits standard output, so events get a descriptor of their own.
events = os.fdopen(os.dup(1), "w", encoding="utf-8")
os.dup2(2, 1)
events_lock = threading.Lock()


def send_line(line):
    with events_lock:
        try:
            print(line, file=events, flush=True)
        except BrokenPipeError:
            pass  # Node is gone, and the end of standard input will stop us.


def send(kind, **fields):
    send_line(json.dumps({"kind": kind, **fields}))


def describe(error):
    traceback.print_exc()
    cause = getattr(error, "java_exception", None)
    return str(error) if cause is None else cause.toString()


def id_of(name):
    """Tasks know a shared value by its name without the serial number."""
    return name.rpartition(".")[0]


def in_background(run, *arguments):
    thread = threading.Thread(target=run, args=arguments, daemon=True)
    thread.start()
    return thread


def wait_for_executors(count, least, settle_seconds):
    """Spark's parallelism counts only the executors that have joined, so wait until no more do."""
    while (joined := count()) < least:
        time.sleep(POLL_SECONDS)
    while True:
        time.sleep(settle_seconds)
        before, joined = joined, count()
        if joined <= before:
            return


class Driver:
    def __init__(self, settings):
        self.settings = settings
        self.java = self.context = self.session = None
        self.rdds = {}
        self.broadcasts = {}

    def start(self):
        from pyspark import SparkConf
        from pyspark.java_gateway import launch_gateway

        settings = self.settings
        conf = settings["conf"]
        # The launcher puts what it is given on a command line, where other users can read it.
        public = [(key, value) for key, value in conf.items() if key not in settings["secretKeys"]]
        gateway = launch_gateway(SparkConf(loadDefaults=False).setAll(public))
        self.java = gateway.proc
        full = SparkConf(_jvm=gateway.jvm)
        for key in settings["secretKeys"]:
            full.set(key, conf[key])
        # PySpark's own context would open a port for accumulators, and only Python tasks need it.
        self.context = gateway.jvm.org.apache.spark.SparkContext(full._jconf)
        self.session = gateway.jvm.org.apache.spark.tilewright.Session(
            self.context, settings["files"], settings["sameMachine"], settings["node"], settings["taskMemory"]
        )
        if settings.get("checkpointFolder"):
            self.session.checkpointIn(settings["checkpointFolder"])
        send("connected", authenticated=self.context.getConf().getBoolean("spark.authenticate", False))
        wait_for_executors(self.session.executors, settings["executors"], settings["settleSeconds"])
        cores_per_task = int(float(self.context.getConf().get("spark.task.cpus", "1"))) or 1
        send("ready", parallelism=max(1, self.context.defaultParallelism() // cores_per_task))

    def define(self, node):
        kind, session = node["kind"], self.session
        if kind == "shared":
            self.broadcasts[node["id"]] = session.broadcast(node["file"])
            return
        if kind == "source":
            rdd = session.source(node["partitions"], node["folder"])
        elif kind == "shuffle":
            rdd = session.shuffle(node["partitions"], self.rdds.pop(node["from"]))
        else:
            rdd = session.stage(node["partitions"], node["label"], node["code"])
            for parent, offset in node["inputs"]:
                rdd.addInput(self.rdds[parent], offset)
            for name in node["shared"]:
                rdd.addShared(id_of(name), self.broadcasts[name])
            if node["cached"]:
                rdd.keep()
        self.rdds[node["id"]] = rdd

    def run(self, job, action, stage, cached, partitions):
        rdd = self.rdds[stage] if cached else self.rdds.pop(stage)
        self.session.setLiveShared(" ".join(map(id_of, self.broadcasts)))
        if action == "stream":
            self.session.stream(job, rdd, " ".join(map(str, partitions)))
        else:
            getattr(self.session, action)(job, rdd)

    def cancel(self, job):
        self.session.cancel(job)

    def release(self, id):
        if id in self.broadcasts:
            self.broadcasts.pop(id).unpersist(False)
        else:
            self.rdds.pop(id).release()

    def relay_events(self):
        while True:
            send_line(self.session.nextEvent())

    def watch_executors(self):
        """Spark itself waits for ever when it has none."""
        while True:
            send("executors", count=self.session.executors())
            time.sleep(1)

    def serve(self, commands):
        self.start()
        in_background(self.guarded, self.relay_events)
        in_background(self.guarded, self.watch_executors)
        while True:
            command = commands.get()
            getattr(self, command.pop("kind"))(**command)

    def guarded(self, run, *arguments):
        try:
            run(*arguments)
        except Exception as error:
            ended = "its Java process has ended; the machine may have run out of memory"
            send("fatal", message=ended if self.java_has_ended() else describe(error))

    def java_has_ended(self):
        try:
            return self.java is not None and self.java.wait(timeout=1) is not None
        except subprocess.TimeoutExpired:
            return False

    def stop(self):
        try:
            if self.session:
                self.session.removeCheckpoints()
        finally:
            if self.context:
                self.context.stop()


def main():
    settings = json.loads(sys.stdin.buffer.readline())
    driver = Driver(settings)
    commands = queue.SimpleQueue()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    try:
        in_background(driver.guarded, driver.serve, commands)
        # This ends when Node does, however Node ends and whatever Spark is doing.
        for line in sys.stdin.buffer:
            commands.put(json.loads(line))
    finally:
        in_background(driver.stop).join(STOP_SECONDS)
        # Node gave us a process group. A copy of us steps out of it, ends it, and clears up.
        group = os.getpid()
        if os.fork() == 0:
            os.setsid()
            os.killpg(group, signal.SIGKILL)
            shutil.rmtree(settings["folder"], ignore_errors=True)
            os._exit(0)
        os.wait()


if __name__ == "__main__":
    main()
