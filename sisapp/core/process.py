"""Two settings of the Python process itself. They come before numpy and Django are loaded."""

import gc
import os


def tune_process() -> None:
    # On a busy machine, OpenBLAS's threads make our small matrices up to ten times slower.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Python looks for cycles after every 700 new objects. A large plant has millions, and at that
    # rate the search takes a quarter of a recompute and up to half of a page.
    gc.set_threshold(50_000)
