"""A client of one dqlite node. Unlike dqlite's shell, it can hold a transaction open, assign
roles, and choose whether a statement is sent as a query."""
from __future__ import annotations

import io
import socket
import struct
from typing import Any

Row = tuple[Any, ...]

LEADER, OPEN, EXECUTE, QUERY, ADD, ASSIGN, TRANSFER = 0, 3, 8, 9, 12, 13, 17
FAILURE = 0
INTEGER, REAL, TEXT, NULL = 1, 2, 3, 5
MORE_ROWS, LAST_ROW = b"\xee" * 8, b"\xff" * 8
PATIENCE_SECONDS = 60


class Refused(Exception):
    """The node answered with an error."""


def encode(value: int | str) -> bytes:
    if isinstance(value, int):
        return struct.pack("<q", value)
    text = value.encode()
    return text + bytes(8 - len(text) % 8)


class Reply(io.BytesIO):
    def integer(self) -> int:
        return int.from_bytes(self.read(8), "little", signed=True)

    def text(self) -> str:
        text = self.read(8)
        while text[-1]:
            text += self.read(8)
        return text.rstrip(b"\0").decode()

    def value(self, kind: int) -> Any:
        if kind == TEXT:
            return self.text()
        word = self.read(8)
        return None if kind == NULL else struct.unpack({INTEGER: "<q", REAL: "<d"}[kind], word)[0]


class Connection:
    def __init__(self, port: int) -> None:
        with socket.create_connection(("127.0.0.1", port), PATIENCE_SECONDS) as link:
            self.stream = link.makefile("rwb")
        self.stream.write(encode(1))  # the version of the protocol

    def close(self) -> None:
        self.stream.close()

    def send(self, request: int, *fields: int | str) -> None:
        body = b"".join(map(encode, fields))
        self.stream.write(struct.pack("<IB3x", len(body) // 8, request) + body)
        self.stream.flush()

    def receive(self) -> Reply:
        header = self.stream.read(8)
        if not header:
            raise ConnectionError("the node has gone")
        words, kind = struct.unpack("<IB3x", header)
        reply = Reply(self.stream.read(8 * words))
        if kind == FAILURE:
            # When a query fails as it runs, dqlite leaves the column names before the message.
            raise Refused(reply.getvalue().replace(b"\0", b" ").decode(errors="replace"))
        return reply

    def ask(self, request: int, *fields: int | str) -> Reply:
        self.send(request, *fields)
        return self.receive()

    def open(self, database: str) -> Connection:
        self.ask(OPEN, database, 0, "")
        return self

    def execute(self, sql: str) -> tuple[int, int]:
        """The last rowid inserted, and the number of rows changed."""
        reply = self.ask(EXECUTE, 0, sql)
        return reply.integer(), reply.integer()

    def query(self, sql: str) -> list[Row]:
        self.send(QUERY, 0, sql)
        rows = []
        while True:
            reply = self.receive()
            columns = [reply.text() for _ in range(reply.integer())]
            assert len(columns) <= 15, "a row's types must fit in one word"
            while (types := reply.read(8)) not in (MORE_ROWS, LAST_ROW):
                kinds = int.from_bytes(types, "little")
                rows.append(tuple(reply.value(kinds >> 4 * i & 15) for i in range(len(columns))))
            if types == LAST_ROW:
                return rows
