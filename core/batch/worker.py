"""A process that answers each job on its input with a row on its output, both as lines of JSON."""

import json
import os
import queue
import signal
import threading
from typing import TextIO

from ..base.atomic_files import abandon
from ..base.processes import dedicate, lines_of_input
from ..base.progress import finish
from .jobs import Job
from .one_job import doing


def _listen(given: TextIO, lines: "queue.Queue[str]") -> None:
    """The input ends when the batch does, however it does."""
    for line in given:
        lines.put(line)
    abandon()
    os._exit(0)


def _serve() -> None:
    answers, lines = os.fdopen(os.dup(1), "w"), queue.Queue[str]()
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # Blender's chatter
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    dedicate()
    threading.Thread(target=_listen, args=(lines_of_input(), lines), daemon=True).start()
    while True:
        print(json.dumps(finish(doing(Job(*json.loads(lines.get()))))), file=answers, flush=True)


if __name__ == "__main__":
    _serve()
