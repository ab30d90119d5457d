import re
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

import gamo_cli

ROOT = Path(__file__).parents[1]
CONFIGS = ROOT / "configs"
GAMO = [sys.executable, "-m", "gamo_cli"]
SMALL = {"algorithm": "sa", "problem": "onemax", "representations": ["sb", "brg"], "generations": 30, "runs": 40}
ERRORS = 4.5  # a seeded bound in standard errors; by chance about 1 check in 150,000 is outside it
# For a LocalCluster. With no address its scheduler takes port 8787, which a test in another process may hold.
ANY_HTTP_PORT = {"dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}


def run(**config):
    return gamo_cli.run({"representations": "sb", "seed": 1, **config}, jobs=1)


def cell(**config):
    [(_, row)] = run(**config).summary.iterrows()
    return row


def write_config(name="c.yaml", **config):
    Path(name).write_text(yaml.safe_dump(SMALL | config, sort_keys=False), encoding="utf-8")
    return name


def table_bytes(folder):
    tables = {path.name: path.read_bytes() for path in Path(folder).glob("*.csv")}
    assert "summary.csv" in tables
    return tables


def read(path):
    return pd.read_csv(path)


def assert_same_mean(first, second):
    first, second = np.asarray(first, dtype=float), np.asarray(second, dtype=float)
    pooled = np.concatenate([first, second]).std(ddof=1)
    assert abs(first.mean() - second.mean()) <= ERRORS * pooled * np.sqrt(1 / len(first) + 1 / len(second)) + 1e-12


def untimed(messages):
    """Without the lines that a busy machine can add to any job: its progress, and word of a slow call."""
    return re.sub(r"(?m)^.*(% after \d|a call to '.*' took \d|a call has taken \d).*\n", "", messages)


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)
