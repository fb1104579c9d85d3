"""What runs inside a worker process."""

import multiprocessing
import os
import signal
import tempfile
import threading
import traceback
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path

from platemodel.case.load_tables import Load
from platemodel.case.schema import Case
from platemodel.case.structure_tables import Plate
from platemodel.errors import CaseError
from stiffplate.web.solving.answers import Failure, Kind, Outcome
from stiffplate.web.solving.jobs import answer


def work(pipe: Connection, folder: Path, scratch: str) -> None:
    """Send None when ready. Then answer each kind and case with any progress, and one `Outcome` or error."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server, which then ends its workers.
    threading.Thread(target=_exit_with_server, daemon=True).start()
    os.environ["STIFFPLATE_MPI"] = "0"
    tempfile.tempdir = scratch  # The server clears it, even after a kill.
    # The first solve spends a second on imports and tables.
    answer("buckling", Case(plate=Plate(a=1, b=1, t=0.01), load=Load(shear=1)), folder, lambda _: None)
    with suppress(EOFError, ConnectionError):
        pipe.send(None)
        while True:
            kind, case = pipe.recv()
            pipe.send(_outcome(kind, case, folder, pipe))


def _outcome(kind: Kind, case: Case, folder: Path, pipe: Connection) -> Outcome | CaseError | Failure:
    try:
        return answer(kind, case, folder, pipe.send)
    except CaseError as error:
        return error
    except MemoryError:
        return Failure("Out of memory. A larger tolerance needs less.")
    except Exception as error:
        traceback.print_exc()
        return Failure(f"The solver failed with {type(error).__name__}: {error}. The terminal has the details.")


def _exit_with_server() -> None:
    """A server that is killed cannot end its workers."""
    server = multiprocessing.parent_process()
    assert server is not None
    server.join()
    os._exit(1)
