"""What a command shows while it works."""

import io
import os
import sys
import time

import pytest
from processes import python

from phytomer.cli import progress
from phytomer.cli.console import without_chatter
from phytomer.core.base.progress import Stage


class Terminal(io.StringIO):
    def screen(self):
        """The lines that a person would see."""
        lines = []
        for line in self.getvalue().split("\n"):
            shown = ""
            for part in line.split("\r"):
                shown = part + shown[len(part) :]
            lines.append(shown.rstrip())
        return lines

    def wait_for(self, text):
        end = time.monotonic() + 30
        while text not in self.screen()[-1]:
            assert time.monotonic() < end, self.screen()
            time.sleep(0.01)


def test_a_terminal_gets_one_bar_with_warnings_above_it(monkeypatch):
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    with progress.progress_bar() as show:
        show(Stage("Rendering", 0.5))
        terminal.wait_for("[" + "#" * 12 + " " * 12 + "]  50%")
        print("a warning", file=sys.stderr)
        show("Writing " + "木" * 60)
        terminal.wait_for("Writing")
        assert len(terminal.screen()) == 2
        assert len(terminal.screen()[-1]) < 80
    assert terminal.screen() == ["a warning", ""]


def test_a_log_gets_each_stage_once_and_the_quarters_of_a_long_one(monkeypatch, capsys):
    monkeypatch.setattr(progress, "_QUIET_SECONDS", -1)
    lines = progress.ProgressLines()
    for stage in ["Reading", "Reading", *(Stage(f"Year {year}", year / 8) for year in range(9))]:
        lines.show(stage)
    said = ["Reading...", "Year 0...", "Year 2... 25%", "Year 4... 50%", "Year 6... 75%"]
    assert capsys.readouterr().err.splitlines() == said


def test_blenders_routine_is_dropped_and_its_troubles_are_not(capfd):
    routine = ["Fra:1 Mem:9M | Sample 1/8", "Saved: 'a.png'", "00:01.250  render           | Saved: 'a.png'", ""]
    troubles = ["Fra:1 Mem:9M | Out of memory", "00:01.250  image | ERROR No such file", "Something else"]
    with without_chatter():
        os.write(1, "\n".join(routine + troubles).encode())
    said = capfd.readouterr()
    assert (said.out, said.err.splitlines()) == ("", troubles)


def test_a_render_tells_how_far_it_is_and_prints_nothing_of_cycles(tmp_path):
    pytest.importorskip("bpy")
    done = python("-m", "phytomer", "grow", "oak", "--age", 3, "--pixels", 32, "-o", "a.png", cwd=tmp_path)
    assert [line for line in done.stderr.splitlines() if not line.endswith(("...", "%"))] == []
    assert "Rendering a.png..." in done.stderr
    script = """if True:
        import phytomer
        tell = lambda stage: stage.startswith("Rendering") and print("share", getattr(stage, "share", 0))
        phytomer.save(phytomer.grow("oak", 3), "b.png", pixels=32, progress=tell)
    """
    said = python("-c", script, cwd=tmp_path).stdout.splitlines()
    shares = [float(line.split()[1]) for line in said if line.startswith("share")]
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)


@pytest.mark.parametrize(
    ("status", "share", "seconds"),
    [
        ("Fra:1 | Remaining:01:02.50 | Mem:71M | Scene, ViewLayer | Sample 2/8", 0.25, 62.5),
        ("Remaining: 01:00:00.00 | Rendered 1/4 Tiles, Sample 4/8", 0.375, 3600),
        ("Rendered 2/4 Tiles, Sample 8/8", 0.5, None),
    ],
)
def test_the_status_of_cycles_gives_the_share_and_the_time_left(status, share, seconds):
    pytest.importorskip("bpy")
    from phytomer.addon.scene.render_progress import stage_of

    stage = stage_of("Rendering", status)
    assert (stage.share, stage.seconds_left) == (share, seconds)
