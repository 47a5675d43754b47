import compileall
import os
import platform
import sys
import tempfile
from pathlib import Path

from benchmarks import complaints, idle, limits, lists, pipeline, rig, scale

BENCHMARKS = {
    "pipeline": pipeline.measure,
    "idle": idle.measure,
    "complaints": complaints.measure,
    "limits": limits.measure,
    "workbook": lists.workbook,
    "gas": scale.gas_batch,
    "imports": scale.imports,
    "scale": scale.measure,
}

if unknown := set(sys.argv[1:]) - BENCHMARKS.keys():
    sys.exit(f"No benchmark {unknown.pop()}: choose from {', '.join(BENCHMARKS)}")
for package in ("gateway", "processes"):  # as an installation has them
    compileall.compile_dir(rig.WORK.parents[1] / package, quiet=1)
rig.WORK.mkdir(exist_ok=True)
print(f"Python {platform.python_version()}, {platform.machine()}, {len(os.sched_getaffinity(0))} cores")
for name in sys.argv[1:] or BENCHMARKS:
    print(f"\n{name}")
    with tempfile.TemporaryDirectory(dir=rig.WORK) as work:
        BENCHMARKS[name](Path(work))
