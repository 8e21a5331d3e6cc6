"""Outcomes that Paceline has not taken yet, in a SQLite file, so that they outlast an outage and the proxy itself."""

import json
import sqlite3
from typing import Any

Outcome = dict[str, Any]


class Outbox:
    """Several processes may share the file. Two may then send the same outcome, which takes effect once."""

    def __init__(self, path: str, campaign: str) -> None:
        self._campaign = campaign
        try:
            # LiteLLM may log its last calls from another thread, as it exits.
            self._db = sqlite3.connect(path, isolation_level=None, check_same_thread=False)
            self._db.executescript("""
                pragma journal_mode = wal;
                pragma synchronous = normal;
                create table if not exists outcomes (number integer primary key autoincrement, campaign, outcome);
            """)
        except sqlite3.Error as error:
            raise OSError(f"{path}: {error}; set callback_settings.paceline.outbox to a file it can write") from error

    def add(self, outcome: Outcome) -> None:
        row = (self._campaign, json.dumps(outcome))
        self._db.execute("insert into outcomes (campaign, outcome) values (?, ?)", row)

    def oldest(self, count: int) -> dict[int, Outcome]:
        query = "select number, outcome from outcomes where campaign = ? order by number limit ?"
        return {number: json.loads(text) for number, text in self._db.execute(query, (self._campaign, count))}

    def remove(self, numbers: list[int]) -> None:
        self._db.execute(f"delete from outcomes where number in ({','.join('?' * len(numbers))})", numbers)
