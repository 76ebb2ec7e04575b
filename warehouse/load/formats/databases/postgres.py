"""Querying a PostgreSQL server, in a read-only transaction.

Ibis makes the connection. The query goes to the server as it was written, and the values come back as the server's own
text: an Ibis table would need a temporary view, which is a write, and would put each value through a type of its own.
"""

import os
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyarrow as pa
import pyarrow.compute as pc

from warehouse.errors import SourceError
from warehouse.load.formats.cells import NUMBER, TIMESTAMP
from warehouse.load.formats.databases.extract import FETCH_ROWS, ONE_SELECT, Answer, clock_times

if TYPE_CHECKING:
    import psycopg

BOOLEAN, INTERVAL = 16, 1186  # PostgreSQL's numbers for these types
# And for its integers, floats and numeric, then its date and timestamp.
TYPES = dict.fromkeys((20, 21, 23, 700, 701, 1700), NUMBER) | dict.fromkeys((1082, 1114), TIMESTAMP)
CONNECT_TIMEOUT_S = 15
WRITES = ("insert", "update", "delete", "create", "drop", "alter", "truncate")  # the server calls these syntax errors
# A network that falls silent is noticed within about a minute, however long the query itself may take.
DEFAULTS = {"keepalives_idle": 30, "keepalives_interval": 10, "keepalives_count": 3, "application_name": "cpue"}
# Ibis sets the zone to UTC, in which a cast to a date would not give what it gives in the user's own client.
SESSION = """
set transaction read only;
set local timezone to default;
set local datestyle = 'ISO';
set local intervalstyle = 'postgres';
set local bytea_output = 'hex';
set local extra_float_digits = 3;
set local cursor_tuple_fraction = 1
"""


def _password(variable: str | None) -> str | None:
    """The message leaves out the variable's name, in case the password itself was put there."""
    if variable and not os.environ.get(variable):
        raise SourceError("the environment variable that its password_env names is not set. Set it to the password.")
    return os.environ.get(variable or "PGPASSWORD")


def _words(error: "psycopg.Error", password: str | None) -> str:
    text = error.diag.message_primary or str(error)
    if password:
        text = text.replace(password, "***")
    return " ".join(f"{text.strip().rstrip('.')}. {error.diag.message_hint or ''}".split())


def _connect(url: str, password: str | None) -> "psycopg.Connection[Any]":
    try:
        import psycopg
        from ibis.backends.postgres import Backend
    except ImportError:
        raise SourceError(
            "reading from PostgreSQL needs its driver, which is cpue's postgres extra. "
            'Install it with: pip install "psycopg[binary]"'
        ) from None
    try:
        given = psycopg.conninfo.conninfo_to_dict(url)
        defaults = DEFAULTS | {"connect_timeout": os.environ.get("PGCONNECT_TIMEOUT", CONNECT_TIMEOUT_S)}
        options = {key: value for key, value in defaults.items() if key not in given} | {"client_encoding": "utf8"}
        con = Backend().connect(conninfo=url, port=None, password=password, **options).con
        # Only a SQL_ASCII database cannot convert its text to UTF-8, since it does not know the encoding itself.
        encoding = str(given.get("client_encoding", "SQL_ASCII"))
        if con.info.parameter_status("server_encoding") == "SQL_ASCII" and encoding.upper() != "SQL_ASCII":
            con.execute("select set_config('client_encoding', %s, false)", [encoding])
        return con
    except UnicodeError:
        raise SourceError("its password or url is not valid UTF-8.") from None
    except psycopg.Error as error:
        raise SourceError(f"cpue could not connect to the server: {_words(error, password)}") from None


def _readable(column: pa.Array, type: int) -> pa.Array:
    if type == BOOLEAN:
        return pc.equal(column, "t").cast(pa.string())
    return clock_times(column) if type == INTERVAL else column


def _batches(cursor: "psycopg.ServerCursor[Any]", types: list[int]) -> Iterator[list[pa.Array]]:
    while rows := cursor.fetchmany(FETCH_ROWS):
        columns = (pa.array(column, pa.string()) for column in zip(*rows, strict=True))
        yield [_readable(column, type) for column, type in zip(columns, types, strict=True)]


@contextmanager
def ask(url: str, password_env: str | None, query: str, folder: Path) -> Iterator[Answer]:
    password = _password(password_env)
    with closing(_connect(url, password)) as con:
        import psycopg
        from psycopg.types.string import TextLoader

        for known in con.adapters.types:
            for oid in filter(None, (known.oid, known.array_oid)):
                con.adapters.register_loader(oid, TextLoader)
        try:
            con.autocommit = False  # and nothing is ever committed
            con.execute(SESSION)
            # The server takes nothing but one select as a cursor, and sends its rows a batch at a time.
            with con.cursor("cpue") as cursor:
                columns = cursor.execute(query).description or []
                yield Answer(
                    [column.name for column in columns],
                    _batches(cursor, [column.type_code for column in columns]),
                    {i: TYPES[column.type_code] for i, column in enumerate(columns) if column.type_code in TYPES},
                )
        except UnicodeError:
            raise SourceError("its query or its rows have letters that the url's client_encoding lacks.") from None
        except psycopg.Error as error:
            words = _words(error, password)
            if con.broken:
                raise SourceError(f"the connection was lost before all the rows had come: {words}") from None
            if isinstance(error, psycopg.errors.CharacterNotInRepertoire):
                raise SourceError(
                    "its text is in another encoding. Name that at the end of its url, as in "
                    f"?client_encoding=WIN1252. The server says: {words}"
                ) from None
            is_write = isinstance(error, psycopg.errors.ReadOnlySqlTransaction)
            is_refused = is_write or "multiple commands" in words or query.split()[0].lower() in WRITES
            problem = ONE_SELECT if is_refused else "its query failed."
            raise SourceError(f"{problem} The server says: {words}") from None
