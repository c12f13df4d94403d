"""Three dqlite nodes on loopback, each a process with a folder of its own."""
from __future__ import annotations

import contextlib
import socket
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import wire

NODES = (1, 2, 3)
VOTER = 0
Result = TypeVar("Result")


def patiently(attempt: Callable[[], Result]) -> Result:
    """Tries again while the cluster is electing a leader or catching up."""
    deadline = time.monotonic() + wire.PATIENCE_SECONDS
    while True:
        try:
            return attempt()
        except (wire.Refused, ConnectionError):
            if time.monotonic() > deadline:
                raise
            time.sleep(0.1)


class Cluster:
    def __init__(self, program: Path, folder: Path) -> None:
        self.program, self.folder = program, folder
        self.running: dict[int, subprocess.Popen[bytes]] = {}
        # Bound but not listening, these keep the ports from others while a node is down.
        self.reserved = {node: socket.socket() for node in NODES}
        for holder in self.reserved.values():
            holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            holder.bind(("127.0.0.1", 0))

    def close(self) -> None:
        for node in list(self.running):
            self.kill(node)
        for holder in self.reserved.values():
            holder.close()

    def port(self, node: int) -> int:
        return int(self.reserved[node].getsockname()[1])

    def address(self, node: int) -> str:
        return f"127.0.0.1:{self.port(node)}"

    def start(self, node: int) -> None:
        folder = self.folder / str(node)
        folder.mkdir(exist_ok=True)
        process = self.running[node] = subprocess.Popen(
            [self.program, str(node), self.address(node), folder], cwd=folder,
            stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        assert process.stdout and process.stdout.readline(), f"node {node} did not start"

    def kill(self, node: int) -> None:
        with self.running.pop(node) as process:
            process.kill()

    def ask(self, node: int, request: int, *fields: int | str) -> wire.Reply:
        with contextlib.closing(wire.Connection(self.port(node))) as connection:
            return connection.ask(request, *fields)

    def form(self) -> None:
        for node in NODES:
            self.start(node)
        for node in NODES[1:]:
            self.ask(self.leader(), wire.ADD, node, self.address(node))
            self.ask(self.leader(), wire.ASSIGN, node, VOTER)

    def leader(self) -> int:
        def find() -> int:
            for node in self.running:
                if self.ask(node, wire.LEADER, 0).integer() == node:
                    return node
            raise wire.Refused("there is no leader")
        return patiently(find)

    def make_leader(self, node: int) -> None:
        def transfer() -> None:
            if (leader := self.leader()) != node:
                self.ask(leader, wire.TRANSFER, node)
                raise wire.Refused(f"node {node} does not lead yet")
        patiently(transfer)

    def connect(self, database: str) -> wire.Connection:
        return wire.Connection(self.port(self.leader())).open(database)
