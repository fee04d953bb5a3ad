"""Run studies in parallel, keeping each finished setting until all are done."""

import hashlib
import inspect
import json
import time
from pathlib import Path

import joblib
import pandas as pd
from tqdm import tqdm

import bslib
from _tools.studies import Row, Study


def run_studies(
    studies: list[Study], results: Path, checkpoints: Path, n_jobs: int
) -> dict[str, float]:
    """Write each study's table, and return the processor seconds that each took."""
    checkpoints.mkdir(parents=True, exist_ok=True)
    plans = [(study, _plan(study, checkpoints)) for study in studies]
    seconds = {}
    for study, plan in plans:
        jobs = [
            joblib.delayed(_run)(study, setting, path)
            for path, setting in plan.items()
            if not path.exists()
        ]
        finished = joblib.Parallel(n_jobs, return_as="generator_unordered")(jobs)
        for _ in tqdm(finished, study.name, len(plan), initial=len(plan) - len(jobs)):
            pass
        saved = [json.loads(path.read_text()) for path in plan]
        table = pd.DataFrame([row for job in saved for row in job["rows"]])
        text = table.to_csv(index=False, float_format="%.7g", lineterminator="\n")
        _write(results / f"{study.name}.csv", text)
        seconds[study.name] = sum(job["seconds"] for job in saved)
    for _, plan in plans:
        for path in plan:
            path.unlink()
    return seconds


def _plan(study: Study, checkpoints: Path) -> dict[Path, Row]:
    """Name a file for each setting. Work done by other code is never resumed."""
    package = Path(bslib.__file__).parent
    sources = [*sorted(package.rglob("*.py")), Path(inspect.getfile(study.run))]
    code = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
    return {
        checkpoints / f"{study.name}-{code[:12]}-{i}-{setting['seed']}.json": setting
        for i, setting in enumerate(study.seeded())
    }


def _run(study: Study, setting: Row, path: Path) -> None:
    start = time.process_time()
    rows = [setting | row for row in study.run(**setting)]
    job = {"rows": rows, "seconds": time.process_time() - start}
    _write(path, json.dumps(job, default=lambda number: number.item()))


def _write(path: Path, text: str) -> None:
    """Write a file whole or not at all, whenever the run is interrupted."""
    partial = path.with_suffix(".partial")
    partial.write_text(text, encoding="utf-8")
    partial.replace(path)
