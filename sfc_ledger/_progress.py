"""A progress bar for work on models, which appears only in a terminal and only once the work proves long."""

from typing import NoReturn

from tqdm import tqdm


def progress_bar(task: str, total: int) -> "tqdm[NoReturn]":
    return tqdm(
        desc=task, total=total, bar_format="{l_bar}{bar}| {elapsed}<{remaining}", leave=False, delay=1, disable=None
    )
