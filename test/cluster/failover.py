"""Writes to a dqlite cluster while its nodes are killed and started again, and compares every
search with a scan of the same rows in Python:  failover.py NODE_PROGRAM"""
from __future__ import annotations

import contextlib
import json
import random
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import nodes
import wire

DATABASE = "app"
WORDS = "salt sugar cream leek onion pepper crème ёжик 配置文件 inv-7741 stir boil".split()
LITERALS = ["salt", "m le", "ёж", "文件 s", "-77", "r boil onion", "absent"]
EXPRESSION = r"s(?:alt|tir) [a-z]+ on"
# One of each way to keep up: by hand, at commit, and with the text inside the sam table.
SCHEMA = """
    CREATE VIRTUAL TABLE manual USING sam(body, content=notes, segment_size=20000);
    CREATE VIRTUAL TABLE automatic USING sam(body, content=notes, autosync=1);
    CREATE VIRTUAL TABLE standalone USING sam(body);
    INSERT INTO standalone(rowid, body) SELECT id, body FROM notes"""
INDEXES = ("manual", "automatic", "standalone")


def expect(what: str, found: object, wanted: object) -> None:
    if found != wanted:
        raise AssertionError(f"{what}: expected {wanted!r:.300}, but got {found!r:.300}")


class Notes:
    """The rows that the cluster must have."""

    def __init__(self) -> None:
        self.rows: dict[int, str] = {}
        self.random = random.Random(1)

    def add(self, count: int) -> str:
        """Gives the new rows as SQL."""
        first = max(self.rows, default=0) + 1
        new = {id: " ".join(self.random.choices(WORDS, k=8)) for id in range(first, first + count)}
        self.rows.update(new)
        return "VALUES " + ", ".join(f"({id}, '{body}')" for id, body in new.items())

    def change(self, count: int) -> str:
        """SQL that adds `count` rows, updates one and deletes one, in both tables with text."""
        added = self.add(count)
        updated, deleted = self.random.sample(sorted(self.rows), 2)
        self.rows[updated] += " salt"
        del self.rows[deleted]
        return ";".join(f"""
            INSERT INTO {table}(rowid, body) {added};
            UPDATE {table} SET body = body || ' salt' WHERE rowid = {updated};
            DELETE FROM {table} WHERE rowid = {deleted}""" for table in ("notes", "standalone"))

    def hits(self, expression: str) -> list[wire.Row]:
        counts = ((id, len(re.findall(expression, body))) for id, body in sorted(self.rows.items()))
        return [(id, count) for id, count in counts if count]

    def compare(self, db: wire.Connection) -> None:
        patterns = {f"'{text}'": re.escape(text) for text in LITERALS}
        patterns[f"sam_regexp('{EXPRESSION}')"] = EXPRESSION
        for index in INDEXES:
            for pattern, expression in patterns.items():
                sql = f"SELECT rowid, hits FROM {index}({pattern}) ORDER BY rowid"
                expect(sql, db.query(sql), self.hits(expression))
            expect(f"the state of {index}", info(db, index)["state"], "current")


def info(db: wire.Connection, index: str) -> Any:
    return json.loads(db.query(f"SELECT sam_info(sam_table('{index}'))")[0][0])


def command(db: wire.Connection, name: str) -> None:
    for index in INDEXES:
        db.execute(f"INSERT INTO {index}({index}) VALUES ('{name}')")


def best_rows(db: wire.Connection) -> list[wire.Row]:
    return db.query("SELECT rowid, rank, highlight(manual, 0, '[', ']') "
                    "FROM manual(sam_query('peper onion', 'typos')) ORDER BY rank LIMIT 20")


def build(cluster: nodes.Cluster, notes: Notes) -> None:
    db = cluster.connect(DATABASE)
    db.execute("CREATE TABLE notes(id INTEGER PRIMARY KEY, body)")
    db.execute(f"INSERT INTO notes {notes.add(2000)}")
    db.execute(SCHEMA)
    notes.compare(db)


def write_and_sync_at_commit(cluster: nodes.Cluster, notes: Notes) -> None:
    writer, reader = cluster.connect(DATABASE), cluster.connect(DATABASE)
    for count in (1, 3, 600):
        notes.compare(reader)  # fills its caches, which the writes must then outdate
        writer.execute(f"BEGIN; {notes.change(count)}")
        notes.compare(writer)
        expect("rows changed, after COMMIT", writer.execute("COMMIT")[1], 1)
    expect("which have pending rows", [info(reader, each)["pending"] > 0 for each in INDEXES],
           [True, False, False])
    reply = writer.execute(f"INSERT INTO notes {(added := notes.add(600))}")
    expect("the reply to a write that syncs", reply, (max(notes.rows), 600))
    writer.execute(f"INSERT INTO standalone(rowid, body) {added}; {notes.change(2)}")
    writer.execute("BEGIN; DELETE FROM notes WHERE id % 2; DELETE FROM standalone")
    command(writer, "sync")
    notes.compare(reader)
    writer.execute("ROLLBACK")
    notes.compare(writer)


def kill_the_leader(cluster: nodes.Cluster, notes: Notes) -> None:
    db = cluster.connect(DATABASE)
    best = best_rows(db)
    expect("the best rows", len(best), 20)
    db.execute("BEGIN; INSERT INTO notes(body) VALUES ('absent, as it is never committed')")
    cluster.kill(cluster.leader())
    db = cluster.connect(DATABASE)
    notes.compare(db)
    expect("ranks and highlights", best_rows(db), best)


def search_from_the_shell(cluster: nodes.Cluster, notes: Notes) -> None:
    output = subprocess.check_output(
        ["dqlite", "--servers", ",".join(map(cluster.address, nodes.NODES)), DATABASE,
         "SELECT rowid, hits FROM manual('ёж') ORDER BY rowid"],
        encoding="utf-8", timeout=wire.PATIENCE_SECONDS)
    expect("its rows", output.split(), [f"{id}|{hits}" for id, hits in notes.hits("ёж")])


def sync_on_the_new_leader(cluster: nodes.Cluster, notes: Notes) -> None:
    db = cluster.connect(DATABASE)
    db.execute(notes.change(5))
    try:
        refusal = str(db.query("SELECT sam_sync()"))
    except wire.Refused as error:
        refusal = str(error)
    expect(f"advice in {refusal}", "BEGIN and COMMIT" in refusal, True)
    db.execute("BEGIN")
    expect("indexes synced", db.query("SELECT sam_sync()"), [(len(INDEXES),)])
    db.execute("COMMIT")
    expect("pending rows", [info(db, each)["pending"] for each in INDEXES], [0, 0, 0])
    notes.compare(db)
    for _ in range(20):  # more commits than the leader keeps for a node that is down
        db.execute(notes.change(1))
    command(db, "optimize")
    db.execute(notes.change(1))
    notes.compare(db)


def restart_the_killed_node(cluster: nodes.Cluster, notes: Notes) -> None:
    [node] = set(nodes.NODES) - set(cluster.running)
    cluster.start(node)
    cluster.make_leader(node)
    db = cluster.connect(DATABASE)
    notes.compare(db)
    command(db, "integrity-check")


def restart_every_node(cluster: nodes.Cluster, notes: Notes) -> None:
    for node in nodes.NODES:
        cluster.kill(node)
    for node in nodes.NODES:
        cluster.start(node)
    db = cluster.connect(DATABASE)
    notes.compare(db)
    command(db, "integrity-check")
    expect("SQLite's own check", db.query("PRAGMA integrity_check"), [("ok",)])


def add_up_shards(cluster: nodes.Cluster, notes: Notes) -> None:
    """What docs/cluster.md says of shards."""
    shards = [cluster.connect(name) for name in ("even", "odd")]
    for parity, shard in enumerate(shards):
        rows = (f"({id}, '{body}')" for id, body in notes.rows.items() if id % 2 == parity)
        shard.execute("CREATE VIRTUAL TABLE standalone USING sam(body);"
                      f"INSERT INTO standalone(rowid, body) VALUES {', '.join(rows)}")
    whole = cluster.connect(DATABASE)

    def answers(sql: str) -> Iterator[list[wire.Row]]:
        yield sorted(row for shard in shards for row in shard.query(sql))
        yield sorted(whole.query(sql))

    search = "FROM standalone(sam_query('peper onion -salt', 'typos'))"
    expect("rows", *answers(f"SELECT rowid, hits, highlight(standalone, 0, '[', ']') {search}"))
    parts, total = answers(f"SELECT rowid, rank {search}")
    expect("whether ranks agree", parts == total, False)
    source = "sam_table('standalone')"
    parts, total = answers(
        f"SELECT sam_count({source}, 'e'), sam_rows({source}, 'ёж'), sam_distinct({source})")
    expect("which add up", [one + other == both for one, other, both in zip(*parts, *total)],
           [True, True, False])


STEPS = [build, write_and_sync_at_commit, kill_the_leader, search_from_the_shell,
         sync_on_the_new_leader, restart_the_killed_node, restart_every_node, add_up_shards]


def main() -> None:
    notes = Notes()
    with tempfile.TemporaryDirectory() as folder, \
            contextlib.closing(nodes.Cluster(Path(sys.argv[1]).resolve(), Path(folder))) as cluster:
        cluster.form()
        for step in STEPS:
            step(cluster, notes)
            print(f"ok   cluster: {step.__name__.replace('_', ' ')}", flush=True)


if __name__ == "__main__":
    main()
