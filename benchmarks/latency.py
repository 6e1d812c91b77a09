"""Wall time of the audit and of one simple identity, from a cold start of the command."""

import statistics
import subprocess
import sys
import time

COMMANDS = {
    "check -e": (["check", "-e", r"\sin 2x = 2 \sin x \cos x"], 7),
    "check chien2012": (["check", "chien2012", "--exit-zero"], 3),
}


def seconds(arguments: list[str]) -> float:
    start = time.perf_counter()
    subprocess.run(
        [sys.executable, "-m", "corrigenda", *arguments, "--no-cache"],
        check=True,
        capture_output=True,
    )
    return time.perf_counter() - start


if __name__ == "__main__":
    for name, (arguments, runs) in COMMANDS.items():
        median = statistics.median(seconds(arguments) for _ in range(runs))
        print(f"{name}: {median:.2f} s, the median of {runs} runs")
