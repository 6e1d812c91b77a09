"""Time the command on a document: cold, cached, after one edit, and on ten times the text.

python benchmarks/scale.py DOCUMENT [PREAMBLE]
"""

import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path


def seconds(path: Path, options: list[str]) -> float:
    start = time.perf_counter()
    command = [sys.executable, "-m", "corrigenda", "check", str(path), "--exit-zero", *options]
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start


def main(document: Path, preambles: list[str]) -> None:
    text = document.read_text(encoding="utf-8")
    options = [part for preamble in preambles for part in ("--preamble", preamble)]
    with tempfile.TemporaryDirectory() as folder:
        os.environ["XDG_CACHE_HOME"] = folder
        copy = Path(folder, document.name)
        copy.write_text(text, encoding="utf-8")
        print(f"{len(text) // 1000} kB: {seconds(copy, options):.1f} s", end=", ")
        print(f"cached {seconds(copy, options):.1f} s", end=", ")
        copy.write_text(re.sub(r"&= ", "&= 0 + ", text, count=1), encoding="utf-8")
        print(f"after one edit {seconds(copy, options):.1f} s")
        # With the cache, each repetition of the text would be free.
        once = seconds(copy, [*options, "--no-cache"])
        copy.write_text(text * 10, encoding="utf-8")
        ratio = seconds(copy, [*options, "--no-cache"]) / once
        print(f"ten times the text: {ratio:.1f} times as long")


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
