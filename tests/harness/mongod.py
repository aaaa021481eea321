"""A real mongod on loopback."""

import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
from pymongo import MongoClient
from pymongo.errors import PyMongoError


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def mongod_path():
    fetched = Path(sys.prefix, "mongodb", "bin", "mongod")  # Where ./check puts one.
    for candidate in filter(None, [shutil.which("mongod"), fetched.exists() and fetched]):
        if subprocess.run([candidate, "--version"], capture_output=True).returncode == 0:
            return candidate
    give_up = pytest.fail if os.environ.get("CI") else pytest.skip
    return give_up("No mongod can run here: put one on PATH, or install micromamba and run ./check.")


class Mongod:
    def __init__(self, folder, *options):
        self.port = free_port()
        self.address = f"127.0.0.1:{self.port}"
        folder.mkdir(parents=True, exist_ok=True)
        self._command = [
            mongod_path(),
            "--dbpath",
            folder,
            "--port",
            str(self.port),
            "--bind_ip",
            "127.0.0.1",
        ]
        self._command += [
            "--nounixsocket",
            "--wiredTigerCacheSizeGB",
            "1",
            "--logpath",
            folder / "log",
            *options,
        ]

    def start(self):
        self.process = subprocess.Popen(self._command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        for _ in range(600):
            try:
                with self.client(serverSelectionTimeoutMS=100) as client:
                    return client.admin.command("ping")
            except PyMongoError:
                assert self.process.poll() is None, "mongod stopped while starting; see its log"
                time.sleep(0.05)
        raise TimeoutError("mongod did not start")

    def client(self, **options):
        return MongoClient(self.address, directConnection=True, **options)

    def kill(self):
        self.process.kill()
        self.process.wait()


@contextmanager
def running_mongod(folder, *options):
    mongod = Mongod(folder, *options)
    try:
        mongod.start()
        yield mongod
    finally:
        mongod.kill()
        shutil.rmtree(folder, ignore_errors=True)
