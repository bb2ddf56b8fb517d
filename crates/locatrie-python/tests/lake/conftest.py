"""One S3 server and one cluster of Spark for all tests, each started when a test first needs it."""

import importlib.util
import os
import shutil
import subprocess
import sys
import uuid
import warnings
from pathlib import Path

import pyarrow.fs as pafs
import pytest

import locatrie.parquet

HERE = Path(__file__).parent


def need(is_there, what):
    if not is_there and os.environ.get("CI"):
        pytest.fail(f"{what} is missing, and CI skips nothing")
    if not is_there:
        pytest.skip(f"{what} is missing")


def has_java():
    home = os.environ.get("JAVA_HOME")
    java = shutil.which("java", path=home and os.path.join(home, "bin"))
    # macOS has a program of that name even without Java.
    return java and subprocess.run([java, "-version"], capture_output=True).returncode == 0


@pytest.fixture(autouse=True)
def cache(tmp_path_factory, monkeypatch):
    """An empty cache of remote indexes."""
    folder = tmp_path_factory.mktemp("cache")
    monkeypatch.setenv("LOCATRIE_CACHE_DIR", str(folder))
    monkeypatch.delenv("LOCATRIE_CACHE_SIZE", raising=False)
    return folder


@pytest.fixture(autouse=True)
def no_unexpected_scan():
    """A scan gives the right rows too, so only its warning shows that an index went unused."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", locatrie.parquet.ScanWarning)
        yield


@pytest.fixture(scope="session")
def s3_server(tmp_path_factory):
    need(importlib.util.find_spec("moto"), "moto")
    folder = tmp_path_factory.mktemp("s3")
    (folder / "refuse").touch()
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("AWS_")]:
            patch.delenv(name)
        patch.setenv("AWS_EC2_METADATA_DISABLED", "true")
        patch.setenv("AWS_CONFIG_FILE", os.devnull)
        patch.setenv("AWS_SHARED_CREDENTIALS_FILE", os.devnull)
        command = [sys.executable, "-I", HERE / "s3_server.py", folder]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:
            yield f"127.0.0.1:{int(server.stdout.readline())}", folder


class Bucket:
    """A new bucket, and what its server was asked."""

    KEY, SECRET, REGION = "made-up-key", "made-up-secret", "us-east-1"

    def __init__(self, address, folder):
        self.address, self.folder, self.name = address, folder, uuid.uuid4().hex
        self.filesystem = pafs.S3FileSystem(
            endpoint_override=f"http://{address}",
            region=self.REGION,
            access_key=self.KEY,
            secret_key=self.SECRET,
            allow_bucket_creation=True,
            # A small object is then one request.
            allow_delayed_open=True,
        )
        self.filesystem.create_dir(self.name)

    def uri(self, path, scheme="s3"):
        options = f"region={self.REGION}&scheme=http&endpoint_override={self.address}"
        return f"{scheme}://{self.KEY}:{self.SECRET}@{self.name}/{path}?{options}"

    def put(self, key, content):
        with self.filesystem.open_output_stream(f"{self.name}/{key}") as file:
            file.write(content)

    def upload(self, folder, prefix):
        for path in folder.rglob("*"):
            if path.is_file():
                self.put(f"{prefix}/{path.relative_to(folder).as_posix()}", path.read_bytes())

    def keys(self, prefix):
        selector = pafs.FileSelector(f"{self.name}/{prefix}", recursive=True, allow_not_found=True)
        return sorted(it.base_name for it in self.filesystem.get_file_info(selector) if it.is_file)

    def refuse(self, requests):
        (self.folder / "refuse").write_text(requests)

    def requests(self):
        """The requests since the last call."""
        lines = (self.folder / "requests").read_text().splitlines()
        (self.folder / "requests").write_text("")
        return lines


@pytest.fixture
def bucket(s3_server):
    (s3_server[1] / "refuse").write_text("")
    return Bucket(*s3_server)


@pytest.fixture(scope="session")
def spark(tmp_path_factory):
    need(has_java(), "Java")
    need(importlib.util.find_spec("pyspark"), "PySpark")
    from . import cluster

    folder = tmp_path_factory.mktemp("spark")
    # The executors import the faulty file systems of these tests.
    path = os.pathsep.join(filter(None, [str(HERE.parent), os.environ.get("PYTHONPATH")]))
    settings = {
        "spark.executorEnv.PYTHONPATH": path,
        "spark.executorEnv.LOCATRIE_CACHE_DIR": str(folder / "cache"),
        "spark.sql.session.timeZone": "Europe/Oslo",
    }
    with pytest.MonkeyPatch.context() as patch:
        for name, value in {**cluster.environment(folder), "PYTHONPATH": path}.items():
            patch.setenv(name, value)
        session = cluster.start(2, folder, settings)
        yield session
        session.stop()
