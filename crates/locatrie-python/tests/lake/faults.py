"""File systems that make a task of Spark fail, die or meet another while it writes an index."""

import io
import os
import signal
import subprocess
import time
import uuid

import pyarrow as pa

from .common import Disk, once

_PATIENCE_S = 120


class _CutShort(io.FileIO):
    def __init__(self, path, then):
        super().__init__(path, "w")
        self.then = then

    def write(self, data):
        super().write(data[: len(data) // 2])
        self.then()


class FailsOnce(Disk):
    """The first index that anyone writes ends halfway."""

    def open_output_stream(self, path, metadata):
        if once(self.flags / "struck"):
            return pa.PythonFile(_CutShort(path, self.strike), "w")
        return super().open_output_stream(path, metadata)

    def strike(self):
        raise OSError("the network is down")


class KillsItsExecutor(FailsOnce):
    """Halfway through the first index, the task dies, and so does its executor."""

    def strike(self):
        executor = own_executor()
        (self.flags / "struck").write_text(str(executor))
        os.kill(executor, signal.SIGKILL)
        os.kill(os.getpid(), signal.SIGKILL)


class FailsOnceInReading(Disk):
    """A task's first try at the last file fails, after it has given the rows of others."""

    def open_input_file(self, path):
        from pyspark import TaskContext

        if TaskContext.get() and path.endswith("03.parquet") and once(self.flags / "struck"):
            raise OSError("the network is down")
        return super().open_input_file(path)


class ChangesInReading(Disk):
    """Just after a task has looked at a file's time, the file `next` takes its place."""

    def get_file_info(self, paths):
        from pyspark import TaskContext

        found = super().get_file_info(paths)
        if TaskContext.get() and paths[0].endswith(".parquet") and once(self.flags / "struck"):
            os.replace(self.flags / "next", paths[0])
        return found


class WaitsForAnother(Disk):
    """No index is renamed until two are written."""

    def move(self, src, dest):
        (self.flags / uuid.uuid4().hex).write_text(f"{os.getpid()} {dest}")
        deadline = time.monotonic() + _PATIENCE_S
        while len(os.listdir(self.flags)) < 2:
            assert time.monotonic() < deadline, "no other writer came"
            time.sleep(0.05)
        super().move(src, dest)


def own_executor():
    """The id of the executor among this process's ancestors."""
    process = os.getpid()
    while process > 1:
        command = ["ps", "-ww", "-o", "ppid=,args=", "-p", str(process)]
        parent, arguments = subprocess.check_output(command, text=True).split(None, 1)
        if "org.apache.spark.executor.CoarseGrainedExecutorBackend" in arguments:
            return process
        process = int(parent)
    raise AssertionError("this process belongs to no executor")
