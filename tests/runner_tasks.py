"""Tasks for the runner's tests, in a module that its workers can import."""

import os
import random
import time
from pathlib import Path


def draw(seed, log=None):
    if log:
        with open(log, "a") as file:
            print(seed, file=file)
    return {"draw": random.Random(seed).random()}


def fail(how):
    if how == "crash":
        os._exit(9)
    raise ValueError("no such luck")


def stall_once(seed, marker):
    """The first worker to get here leaves its process id and hangs."""
    if not Path(marker).exists():
        Path(f"{marker}.draft").write_text(str(os.getpid()))
        Path(f"{marker}.draft").rename(marker)
        time.sleep(120)
    return draw(seed)
