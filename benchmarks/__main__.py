"""Time each stage and each peer, check that the answers agree, and print the ratios beside their targets."""

import argparse
import os
import platform
import shutil
import sys
from pathlib import Path

import duckdb

from benchmarks.fleets import CANDIDATES, FIXED, write_fleet
from benchmarks.peers import answers, peer_command
from benchmarks.processes import Run, median_run, run
from warehouse.console import aligned

SMALL, MEDIUM, LARGE = 100_000, 1_000_000, 10_000_000
CPUE = shutil.which("cpue", path=Path(sys.executable).parent) or "cpue"
BARE_LOAD = (
    "import duckdb, sys; "
    "duckdb.connect(sys.argv[1]).execute('create table t as from read_csv(?)', [sys.argv[2]]).close()"
)
COLUMNS = (
    "fishing_year, vessel_id, month, stat_area, target_species, method, bottom_depth_m, duration_h, start_latitude, "
    "speed_kn, start_hour, catch_kg"
)
ANSWERS = """
    select part || ' ' || level, estimate - first(estimate) over (partition by part order by level)
    from results.model_coefficient where analysis = $1 and term = 'fishing_year'
    union all
    select 'step ' || term, r2_pct / 100 from results.model_step where analysis = $1
"""
AGREEMENT = 1e-5  # in log year effects, and in the share of deviance explained
# The peer, the model that it is set beside, and the largest fleet that it is given.
PEERS = (
    ("search", "search", SMALL),
    ("lm", "fixed", SMALL),
    ("statsmodels", "fixed", SMALL),
    ("pyfixest", "search", MEDIUM),
    ("lme4", "mixed", MEDIUM),
    ("delta", "delta", MEDIUM),
)
Stage = tuple[str, int]
# The ratio of the first's time to the second's, and the most that it should be.
TARGETS: tuple[tuple[Stage, Stage, float], ...] = (
    (("fit search", MEDIUM), ("peer pyfixest", MEDIUM), 1),
    (("fit search", SMALL), ("peer search", SMALL), 1 / 50),
    (("fit mixed", MEDIUM), ("peer lme4", MEDIUM), 1 / 20),
    (("fit delta", MEDIUM), ("peer delta", MEDIUM), 1 / 10),
    (("refresh", LARGE), ("bare load", LARGE), 10),
    *(((stage, LARGE), (stage, MEDIUM), 12) for stage in ("refresh", "fit search", "fit mixed", "fit delta")),
    *(((stage, SMALL), ("import duckdb", SMALL), 3) for stage in ("--help", "query", "run, nothing changed")),
)


class Bench:
    def __init__(self, root: Path, patience: float) -> None:
        self.root, self.patience = root, patience
        self.runs: dict[Stage, Run] = {}

    def record(self, stage: str, tows: int, done: Run, note: str = "") -> None:
        self.runs[stage, tows] = done
        seconds = f"{'' if done.finished else '> '}{done.seconds:.2f}"
        print(f"{tows:>10,}  {stage:<21}{seconds:>9} s {done.gigabytes:6.2f} GB  {note}", flush=True)

    def product(self, tows: int) -> None:
        folder = self.root / str(tows)
        write_fleet(folder, tows)
        bare = folder / "bare.duckdb"
        for old in (bare, folder / "warehouse.duckdb"):
            old.unlink(missing_ok=True)
        self.record("bare load", tows, run([sys.executable, "-c", BARE_LOAD, bare, folder / "tows_*.csv"]))
        bare.unlink()
        self.record("refresh", tows, run([CPUE, "refresh", "--project", folder]))
        for model in ("search", "fixed", "mixed", "delta"):
            self.record(f"fit {model}", tows, run([CPUE, "fit", model, "--project", folder]))
        if tows <= MEDIUM:
            self.record("report", tows, run([CPUE, "report", "--project", folder]))

    def start_up(self, tows: int) -> None:
        project = ["--project", str(self.root / str(tows))]
        run([CPUE, "run", *project])
        for stage, command in {
            "import duckdb": [sys.executable, "-c", "import duckdb"],
            "--help": [CPUE, "--help"],
            "query": [CPUE, "query", "indices", *project],
            "run, nothing changed": [CPUE, "run", *project],
        }.items():
            self.record(stage, tows, median_run(command, 9))

    def peers(self, tows: int) -> None:
        """A peer that is stopped before it has an answer has shown its agreement on the smallest fleet."""
        folder = self.root / str(tows)
        with duckdb.connect(folder / "warehouse.duckdb", read_only=True) as con:
            records = con.sql(f"select {COLUMNS} from marts.fishery_effort")
            records.write_csv(str(folder / "records.csv"))
            records.write_parquet(str(folder / "records.parquet"))
            ours = {model: dict(con.execute(ANSWERS, [model]).fetchall()) for _, model, _ in PEERS}
        chosen = [key.removeprefix("step ") for key in ours["search"] if key.startswith("step ")]
        chosen.remove("fishing_year")
        for task, model, _ in (peer for peer in PEERS if tows <= peer[2]):
            terms = {"search": CANDIDATES, "lme4": FIXED, "pyfixest": chosen}.get(task, ["vessel_id", *FIXED])
            if not (command := peer_command(task, folder, terms)):
                print(f"{tows:>10,}  peer {task} is skipped: it is not installed")
                continue
            done = run(command, self.patience)
            gaps = [abs(value - ours[model].get(key, float("inf"))) for key, value in answers(done.output).items()]
            if not all(gap < AGREEMENT for gap in gaps) or (not gaps and (done.finished or tows == SMALL)):
                sys.exit(f"Peer {task} and cpue do not agree at {tows:,} tows:\n{done.output}\n{ours[model]}")
            self.record(f"peer {task}", tows, done, f"{len(gaps)} answers agree to {max(gaps):.0e}" if gaps else "")

    def ratios(self) -> str:
        rows = []
        for first, second, most in TARGETS:
            verdict, shown = "skipped", ""
            if first in self.runs and second in self.runs:
                ratio, finished = self.runs[first].seconds / self.runs[second].seconds, self.runs[second].finished
                verdict = "met" if ratio <= most else "missed" if finished else "unknown: raise --patience"
                shown = f"{'' if finished else '< '}{ratio:.3g}"
            rows.append((*(f"{stage}, {tows:,}" for stage, tows in (first, second)), shown, f"{most:g}", verdict))
        return aligned(["time of", "over time of", "ratio", "target", ""], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", type=Path, default=Path(".bench"), help="where the simulated fleets are kept")
    parser.add_argument("--largest", type=int, default=LARGE, help="leave out fleets of more tows than this")
    parser.add_argument("--patience", type=float, default=150, help="seconds after which a peer is stopped")
    arguments = parser.parse_args()
    bench = Bench(arguments.folder, arguments.patience)
    print(f"{platform.platform()}, {os.cpu_count()} cores, DuckDB {duckdb.__version__}")
    for tows in (size for size in (SMALL, MEDIUM, LARGE) if size <= arguments.largest):
        bench.product(tows)
        if tows == SMALL:
            bench.start_up(tows)
        if tows <= MEDIUM:
            bench.peers(tows)
    print(f"\n{bench.ratios()}")


if __name__ == "__main__":
    main()
