"""Keeps work that grows with a file off the event loop."""

import asyncio
from collections.abc import Callable
from typing import TypeVar

from pap_solver import Budget

Answer = TypeVar("Answer")


async def in_thread(job: Callable[[Budget], Answer]) -> Answer:
    """The job's answer. Its budget is cancelled if the request is."""
    budget = Budget()
    try:
        return await asyncio.to_thread(job, budget)
    finally:
        budget.cancel()
