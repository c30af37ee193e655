"""The instructions that each micro-benchmark takes, counted by valgrind.

Unlike its time, the count is the same from run to run, so it can judge a small change.
"""

import json
import re
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

from measure import print_table


def output(*command: str) -> str:
    return subprocess.check_output(command, cwd=Path(__file__).parent, text=True)


def rows() -> Iterator[list[str]]:
    built = output("cargo", "bench", "--features=benches", "--no-run", "--message-format=json")
    targets = (json.loads(line) for line in built.splitlines())
    program = next(t["executable"] for t in targets if t.get("target", {}).get("name") == "micro")
    listed = subprocess.check_output(
        [program, "--list", "--format=terse"], text=True, env={"NEXTEST": "1"}
    )
    with tempfile.TemporaryDirectory() as folder:
        counts = Path(folder, "counts")
        valgrind = ["valgrind", "--quiet", "--tool=callgrind", "--toggle-collect=*::counted*"]
        for name in re.findall(r"(.*): benchmark", listed):
            output(*valgrind, f"--callgrind-out-file={counts}", program, "--test", "--exact", name)
            (count,) = re.findall(r"totals: (\d+)", counts.read_text("utf-8"))
            yield [name.partition("benches::")[2].replace("::", ", "), f"{int(count):,}"]


if __name__ == "__main__":
    print_table(["benchmark", "instructions"], rows())
