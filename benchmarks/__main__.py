"""Time each stage and each peer, check that the answers agree, and print the ratios beside their targets."""

import argparse
import os
import platform
import shutil
import sys
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from importlib.util import find_spec
from pathlib import Path

import duckdb

from benchmarks import in_database, in_memory, yearly_update
from benchmarks.fleets import CANDIDATES, FIXED, SMOOTHS, write_fleet
from benchmarks.many_species import SPECIES, write_many_species
from benchmarks.many_stocks import write_many_stocks
from benchmarks.peers import answers, peer_command
from benchmarks.processes import Run, median, median_run, run
from benchmarks.shape_groups import SERIES, write_groups
from benchmarks.small_projects import change_core_rule, change_model, write_stock, write_tutorial
from benchmarks.stock import YEARS
from benchmarks.targets import IN_DATABASE, LARGE, MEDIUM, SMALL, TUTORIAL, Stage, memory, ratios
from warehouse.store.database import DUCKDB_STORAGE

MOST_SHAPES_S = 60
LONG_S = 300  # a peer that takes longer is run once
TINY = 5_000  # on which a peer that is too slow to finish elsewhere shows that it fits the same model
# Each model, and the largest fleet that it is given. One that is "alone" makes no diagnostics, as the peers make none.
MODELS = {"search": LARGE, "fixed": LARGE, "mixed": LARGE, "delta": LARGE, "tweedie": MEDIUM, "smooths": MEDIUM}
MODELS |= {"search_alone": MEDIUM, "mixed_alone": MEDIUM, "tweedie_alone": SMALL, "smooths_alone": SMALL}
MODELS |= {"quarters": MEDIUM, "year": MEDIUM, "unspatial": MEDIUM, "spatial": MEDIUM}
MODELS |= {"gamma": MEDIUM, "censored": MEDIUM, "smooths_mixed": MEDIUM, "smooths_mixed_alone": MEDIUM}
CPUE = shutil.which("cpue", path=Path(sys.executable).parent) or "cpue"
BARE_LOAD = (
    "import duckdb, sys; "
    "duckdb.connect(sys.argv[1]).execute('create table t as from read_csv(?)', [sys.argv[2]]).close()"
)
# The four tables that hold every record, copied from a finished warehouse. It is what storing them costs.
BARE_COPY = (
    "import duckdb, sys; "
    f"con = duckdb.connect(sys.argv[1], config=dict(storage_compatibility_version={DUCKDB_STORAGE!r})); "
    "con.execute('attach ' + repr(sys.argv[2]) + ' as built (read_only); set preserve_insertion_order = false'); "
    "names = 'raw.effort', 'raw.catch', 'marts.groomed_effort', 'marts.fishery_effort'; "
    "[con.execute(f'create table t{i} as from built.{name}') for i, name in enumerate(names)]; con.close()"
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


@dataclass(frozen=True)
class Peer:
    task: str
    model: str  # that it is set beside
    largest: int  # fleet that it is given
    terms: Sequence[str] | None  # None for those that our search chose
    agreement: float = 1e-5  # in log year effects, and in the share of deviance explained
    times_ours: float | None = None  # it is stopped after this multiple of our time, in place of --patience

    def is_beside(self, model: str) -> bool:
        """Year alone is the least that any model costs, so it is set beside every peer."""
        return model.removesuffix("_alone") in (self.model, "year")


PEERS = (
    Peer("search", "search", SMALL, CANDIDATES),
    Peer("lm", "fixed", SMALL, ["vessel_id", *FIXED]),
    Peer("statsmodels", "fixed", SMALL, ["vessel_id", *FIXED]),
    Peer("pyfixest", "search", MEDIUM, None),
    Peer("lme4", "mixed", MEDIUM, FIXED),
    Peer("delta", "delta", MEDIUM, ["vessel_id", *FIXED]),
    # By default it maximises the full likelihood. Our criterion is the restricted one, with which it is far quicker.
    Peer("glmmTMB", "tweedie", SMALL, FIXED, agreement=2e-3, times_ours=60),
    Peer("glmmTMB_REML", "tweedie", SMALL, FIXED, agreement=2e-3),
    # bam rounds the covariates, and chooses smoothness on a linearised model.
    Peer("bam", "smooths", SMALL, SMOOTHS, agreement=0.01),
)


class Bench:
    def __init__(self, root: Path, patience: float, only: Sequence[str], repeats: int) -> None:
        self.root, self.patience, self.only, self.repeats = root, patience, only, repeats
        self.runs: dict[Stage, Run] = {}
        self.agreed: set[str] = set()
        self.timed_once: set[Stage] = set()

    def record(self, stage: str, tows: int, done: Run, note: str = "") -> None:
        self.runs[stage, tows] = done
        seconds = f"{'' if done.finished else '> '}{done.seconds:.2f}"
        print(f"{tows:>10,}  {stage:<24}{seconds:>9} s {done.gigabytes:6.2f} GB  {note}", flush=True)

    def models(self, tows: int) -> list[str]:
        return [model for model in self.only or MODELS if tows <= MODELS.get(model, 0)]

    def fit(self, model: str, tows: int) -> list[object]:
        return [CPUE, "fit", model, "--project", self.root / str(tows)]

    def peers_at(self, tows: int) -> list[Peer]:
        return [peer for peer in PEERS if peer.model in self.models(tows) and tows <= peer.largest]

    def product(self, tows: int, models: Sequence[str]) -> None:
        folder = self.root / str(tows)
        write_fleet(folder, tows)
        bare, loads, refreshes, copies = folder / "bare.duckdb", [], [], []
        if not self.only or "refresh" in self.only:
            for _ in range(self.repeats):
                for old in (bare, folder / "warehouse.duckdb"):
                    old.unlink(missing_ok=True)
                loads.append(run([sys.executable, "-c", BARE_LOAD, bare, folder / "tows_*.csv"]))
                bare.unlink()
                refreshes.append(run([CPUE, "refresh", "--project", folder]))
                copies.append(run([sys.executable, "-c", BARE_COPY, bare, (folder / "warehouse.duckdb").as_posix()]))
                bare.unlink()
            self.record("bare load", tows, median(loads))
            self.record("bare copy", tows, median(copies))
            self.record("refresh", tows, median(refreshes))
        else:
            run([CPUE, "refresh", "--project", folder])
        # One that has a peer is timed in turn with it. Until then, one run gives its answers.
        with_peers = [model for model in models if any(peer.is_beside(model) for peer in self.peers_at(tows))]
        for model in with_peers:
            self.timed_once.add((model, tows))
            self.record(f"fit {model}", tows, run(self.fit(model, tows)), "one run")
        others = {model: list[Run]() for model in models if model not in with_peers}
        for _ in range(self.repeats):
            for model, runs in others.items():
                runs.append(run(self.fit(model, tows)))
        for model, runs in others.items():
            self.record(f"fit {model}", tows, median(runs))

    def tutorial(self) -> None:
        folder, runs = self.root / "tutorial", defaultdict[str, list[Run]](list)
        for _ in range(5):  # in turn, so that a machine whose speed drifts slows them all alike
            write_tutorial(folder, CPUE)
            runs["first refresh"].append(run([CPUE, "refresh", "--project", folder]))
            runs["import dbt"].append(run([sys.executable, "-c", "import dbt.cli.main"]))
            change_core_rule(folder)
            runs["new core rule"].append(run([CPUE, "refresh", "--project", folder]))
            run([CPUE, "run", "--project", folder])
            change_model(folder)
            runs["run, new model"].append(run([CPUE, "run", "--project", folder]))
        for stage, done in runs.items():
            self.record(stage, TUTORIAL, median(done))

    def production(self) -> None:
        folder = self.root / "stock"
        write_stock(folder, CPUE)
        for name in ("deterministic", "state_space"):
            self.record(f"fit {name}", YEARS, median_run([CPUE, "fit", name, "--project", folder], 5))

    def shapes(self) -> None:
        """One comparison of many stocks, and both meta-analyses of it, overall and by group."""
        folder, runs = self.root / "shapes", []
        write_groups(folder)
        run([CPUE, "refresh", "--project", folder])
        for _ in range(self.repeats):
            runs.append(run([CPUE, "fit", "stocks", "two_stage", "hierarchical", "--project", folder]))
        done = median(runs)
        verdict = "met" if done.seconds < MOST_SHAPES_S else "missed"
        self.record("fit shapes", SERIES, done, f"series; the target of {MOST_SHAPES_S} s is {verdict}")

    def clusters(self, sets: int) -> None:
        """It has a fleet of its own, since 20 species would add to the work of the refresh that the others time."""
        folder, runs = self.root / f"{sets}_many_species", defaultdict[str, list[Run]](list)
        write_many_species(folder, sets)
        run([CPUE, "refresh", "--project", folder])
        for _ in range(self.repeats):
            for model in ("unclustered", "clusters"):
                runs[model].append(run([CPUE, "fit", model, "--project", folder]))
        for model, done in runs.items():
            self.record(f"fit {model}", sets, median(done))

    def each(self, sets: int) -> None:
        """A first refresh and the fits, together, for one species and for all."""
        folder, runs = self.root / f"{sets}_many_stocks", defaultdict[int, list[Run]](list)
        for _ in range(self.repeats):
            for stocks in (1, len(SPECIES)):
                write_many_stocks(folder, sets, stocks)
                refresh, fit = (run([CPUE, command, "--project", folder]) for command in ("refresh", "fit"))
                peak = max(refresh.gigabytes, fit.gigabytes)
                runs[stocks].append(replace(fit, seconds=refresh.seconds + fit.seconds, gigabytes=peak))
        for stocks, done in runs.items():
            self.record(f"{stocks} species", sets, median(done))

    def bridge(self, tows: int) -> None:
        """A fit removes the stored bridge, so the two are timed in turn. A new filter adds a run of dbt."""
        folder, runs = self.root / f"{tows}_update", defaultdict[str, list[Run]](list)
        project = ["--project", folder]
        (folder / "warehouse.duckdb").unlink(missing_ok=True)
        yearly_update.write_extract(folder, tows, is_update=False)
        for command in ("refresh", "fit"):
            run([CPUE, command, *project])
        accepted = run([CPUE, "accept", "updated", "--as", "before", *project])
        self.record("accept", tows, accepted, accepted.output.splitlines()[-1].partition(" more")[0])
        yearly_update.write_extract(folder, tows, is_update=True)
        for stage in ("bridge", "bridge, new filter"):
            yearly_update.write_settings(folder, is_update=True, has_new_filter=stage != "bridge")
            run([CPUE, "refresh", *project])
            for _ in range(self.repeats):
                runs["fit updated"].append(run([CPUE, "fit", "updated", *project]))
                runs[stage].append(run([CPUE, "bridge", "updated", *project]))
        for stage, done in runs.items():
            self.record(stage, tows, median(done))

    def in_memory(self, tows: int) -> None:
        """Only the fit is timed, since glum reads no warehouse. The two programs run in turn."""
        records = self.records(tows)
        for model in in_memory.MODELS:
            effects = {}
            for program in ["cpue", *["glum"] * bool(model != "smooths_mixed" and find_spec("glum"))]:
                done = run([sys.executable, "-m", "benchmarks.in_memory", program, model, records])
                own = effects[program] = answers(done.output)
                first, later = own.pop("first"), own.pop("later")
                gap = max(abs(effect - effects["cpue"][year]) for year, effect in own.items())
                if gap > 1e-5:
                    sys.exit(f"glum and cpue do not agree on the {model} model:\n{effects}")
                note = f"in memory; {first:.2f} s the first time" + f"; agrees to {gap:.0e}" * (program == "glum")
                self.record(f"{program} {model}", tows, replace(done, seconds=later), note)

    def in_database(self, count: int) -> None:
        path = self.root / f"{count}.duckdb"
        in_database.write_records(path, count)
        done = run([sys.executable, "-m", "benchmarks.in_database", path])
        error = answers(done.output)["largest error"]
        self.record("fit in database", count, done, f"one run; the log index is within {error} of the simulated truth")

    def report(self, tows: int) -> None:
        self.record("report", tows, run([CPUE, "report", "--project", self.root / str(tows)]))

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

    def in_turn(self, peer: Peer, tows: int, command: Sequence[object], first: Run) -> Run:
        """Time our fits between the peer's runs, since a machine's speed can drift by more than they differ."""
        models = [model for model in self.models(tows) if peer.is_beside(model)]
        ours, theirs = defaultdict[str, list[Run]](list), [first]
        for turn in range(self.repeats):
            if turn:
                theirs.append(run(command))
            for model in models:
                ours[model].append(run(self.fit(model, tows)))
        for model, runs in ours.items():
            self.record(f"fit {model}", tows, median(runs), f"in turn with {peer.task}")
            self.timed_once.discard((model, tows))
        return median(theirs)

    def records(self, tows: int) -> Path:
        """Write the groomed records for other programs, as CSV and as the Parquet file that is returned."""
        folder = self.root / str(tows)
        with duckdb.connect(folder / "warehouse.duckdb", read_only=True) as con:
            records = con.sql(f"select {COLUMNS} from marts.fishery_effort")
            records.write_csv(str(folder / "records.csv"))
            records.write_parquet(str(folder / "records.parquet"))
        return folder / "records.parquet"

    def peer(self, peer: Peer, tows: int, patience: float | None) -> None:
        folder = self.records(tows).parent
        with duckdb.connect(folder / "warehouse.duckdb", read_only=True) as con:
            ours = dict(con.execute(ANSWERS, [peer.model]).fetchall())
        steps = [key.removeprefix("step ") for key in ours if key.startswith("step ")]
        terms = peer.terms or [term for term in steps if term != "fishing_year"]
        if not (command := peer_command(peer.task, folder, terms)):
            print(f"{tows:>10,}  peer {peer.task} is skipped: it is not installed")
            return
        done = run(command, patience)
        if done.finished and done.seconds < LONG_S:
            done = self.in_turn(peer, tows, command, done)
        gaps = [abs(value - ours.get(key, float("inf"))) for key, value in answers(done.output).items()]
        if not all(gap < peer.agreement for gap in gaps) or (done.finished and not gaps):
            sys.exit(f"Peer {peer.task} and cpue do not agree at {tows:,} tows:\n{done.output}\n{ours}")
        note = f"{len(gaps)} answers agree to {max(gaps):.0e}" if gaps else "stopped with no answer"
        self.record(f"peer {peer.task}", tows, done, note)
        if gaps:
            self.agreed.add(peer.task)
        elif peer.task not in self.agreed:
            self.product(TINY, [peer.model])
            self.peer(peer, TINY, patience=None)

    def peers(self, tows: int) -> None:
        for peer in self.peers_at(tows):
            ours = self.runs[f"fit {peer.model}", tows].seconds
            self.peer(peer, tows, peer.times_ours * ours if peer.times_ours else self.patience)
        for model in self.models(tows):
            if (model, tows) in self.timed_once:  # its peers were missing, or too slow to repeat
                self.record(f"fit {model}", tows, median_run(self.fit(model, tows), self.repeats))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", type=Path, default=Path(".bench"), help="where the simulated fleets are kept")
    parser.add_argument("--largest", type=int, default=max(IN_DATABASE), help="leave out fleets of more tows")
    parser.add_argument("--patience", type=float, default=150, help="seconds after which a peer is stopped")
    parser.add_argument("--repeats", type=int, default=3, help="runs of which each time of a fleet is the median")
    parser.add_argument("--sizes", type=int, nargs="*", default=[SMALL, MEDIUM, LARGE], help="tows in each fleet")
    parser.add_argument(
        "--only",
        nargs="+",
        choices=[
            "tutorial",
            "refresh",
            "production",
            "shapes",
            "clusters",
            "each",
            "bridge",
            "glum",
            "database",
            *MODELS,
        ],
        default=[],
        help="only these, with peers",
    )
    arguments = parser.parse_args()
    bench = Bench(arguments.folder, arguments.patience, arguments.only, arguments.repeats)
    print(f"{platform.platform()}, {os.cpu_count()} cores, DuckDB {duckdb.__version__}")
    if not arguments.only or "tutorial" in arguments.only:
        bench.tutorial()
    if not arguments.only or "production" in arguments.only:
        bench.production()
    if not arguments.only or "shapes" in arguments.only:
        bench.shapes()
    for tows in arguments.sizes:
        if tows <= min(MEDIUM, arguments.largest) and (not arguments.only or "clusters" in arguments.only):
            bench.clusters(tows)
        if tows <= min(SMALL, arguments.largest) and (not arguments.only or "each" in arguments.only):
            bench.each(tows)
        if tows == MEDIUM <= arguments.largest and (not arguments.only or "bridge" in arguments.only):
            bench.bridge(tows)
        if tows > arguments.largest or not (bench.models(tows) or {"refresh", "glum"} & set(arguments.only)):
            continue
        bench.product(tows, bench.models(tows))
        if tows <= MEDIUM and not arguments.only:
            bench.report(tows)
        if tows == SMALL and not arguments.only:
            bench.start_up(tows)
        if tows == MEDIUM and (not arguments.only or "glum" in arguments.only):
            bench.in_memory(tows)
        bench.peers(tows)
    for count in IN_DATABASE:
        if count <= arguments.largest and (not arguments.only or "database" in arguments.only):
            bench.in_database(count)
    print(f"\n{ratios(bench.runs)}\n\n{memory(bench.runs)}")


if __name__ == "__main__":
    main()
