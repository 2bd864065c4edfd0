"""The script that starts a batch's worker. Its arguments are the folders of the libraries that Phytomer needs.

It loads Phytomer from the folder that it lies in, since another process cannot import an extension by its name.
"""

import importlib.util
import runpy
import sys
from pathlib import Path

if __name__ == "__main__":
    sys.path.extend(each for each in sys.argv[1:] if each not in sys.path)
    spec = importlib.util.spec_from_file_location("phytomer", Path(__file__).parents[2] / "__init__.py")
    assert spec
    assert spec.loader
    sys.modules["phytomer"] = package = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(package)
    runpy.run_module("phytomer.core.batch.worker", run_name="__main__")
