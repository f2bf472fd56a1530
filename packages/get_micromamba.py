"""Installs micromamba from conda-forge in the folder that is named, with py-rattler."""

import asyncio
import os
import sys

import rattler


async def install(prefix: str) -> None:
    system = rattler.VirtualPackage.detect()
    records = await rattler.solve(["conda-forge"], ["micromamba"], virtual_packages=system)
    await rattler.install(records, prefix, show_progress=False)


if __name__ == "__main__":
    asyncio.run(install(sys.argv[1]))
    os._exit(0)  # py-rattler's threads can crash an interpreter that shuts down
