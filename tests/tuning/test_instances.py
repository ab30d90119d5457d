"""The docs' way to tune on some instances of a problem, and to check the answer on others."""

import json
import re
import shlex
from pathlib import Path

from helpers import ROOT, read


def volumes_in(table):
    return sorted({json.loads(args)["volume"] for args in read(table)["args"]})


def test_the_commands_in_the_docs(gamo):
    section = (ROOT / "docs" / "tuning.md").read_text(encoding="utf-8").split("## Several instances")[1]
    config, commands = re.findall(r"```\w+\n(.*?)```", section, re.DOTALL)
    gamo("init", "my_model")
    Path("sizes.yaml").write_text(config)
    for command in commands.splitlines():
        gamo(*shlex.split(command)[1:], "--no-plots", "--jobs", 1)
    assert volumes_in("results/sizes-tuned/best_point.csv") == [50, 200]
    assert volumes_in("results/unseen/summary.csv") == volumes_in("results/unseen-untuned/summary.csv") == [100, 300]
