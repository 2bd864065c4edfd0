"""The entry point: runs one command, prints its result, and turns errors into exit codes."""

import json
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from ..core.base.errors import PhytomerError, PhytomerWarning, reporting_memory
from .console import ending_on_signal, without_chatter
from .parser import parse

SOME_FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130


def _plain(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key}{':' * str(key).isdigit()} {_plain(item)}" for key, item in value.items())
    if isinstance(value, list | tuple):
        return ("; " if value and isinstance(value[0], dict) else ", ").join(map(_plain, value))
    return f"{value:.4g}" if isinstance(value, float) else str(value)


def _report(result: dict[str, Any]) -> str:
    rows = {key: text for key, value in result.items() if (text := _plain(value))}
    width = max(map(len, rows))
    text = "\n".join(f"{key:{width}}  {text}" for key, text in rows.items())
    encoding = sys.stdout.encoding or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)


def _show_warning(message: Warning | str, *_place: Any, **_more: Any) -> None:
    print(f"phytomer: warning: {message}", file=sys.stderr)


def main(words: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit code."""
    sys.set_int_max_str_digits(0)  # Counts are exact, however long.
    try:
        arguments = parse(sys.argv[1:] if words is None else words)
        with ending_on_signal(INTERRUPTED), without_chatter(), reporting_memory(), warnings.catch_warnings():
            warnings.simplefilter("always", PhytomerWarning)
            warnings.showwarning = _show_warning
            result = arguments.run(arguments)
    except PhytomerError as error:
        print(f"phytomer: {error}", file=sys.stderr)
        return BAD_INPUT
    print(json.dumps(result) if arguments.json else _report(result), flush=True)
    return SOME_FAILED if result.get("failed") else 0
