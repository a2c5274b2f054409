"""Installs packages from conda-forge into FOLDER/prefix, without root and without conda."""

import argparse
import asyncio
import shutil
from pathlib import Path

import rattler

# Only its shell is in this package now. Old builds of it also hold a library, which would overwrite libsqlite's.
LEFT_OUT = {"sqlite"}


async def install(records: list[rattler.RepoDataRecord], folder: Path) -> None:
    prefix, downloads = folder / "prefix", folder / "downloads"
    work = asyncio.ensure_future(rattler.install(records, prefix, cache_dir=downloads, show_progress=False))
    while not (await asyncio.wait([work], timeout=1))[0]:
        fetched, linked = len(list(downloads.glob("*/info"))), len(list(prefix.glob("conda-meta/*.json")))
        print(f"{fetched} of {len(records)} packages fetched, and {linked} installed", flush=True)
    await work
    # The prefix holds hard links, which outlast these.
    shutil.rmtree(downloads)


async def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("action", choices=["plan", "install"], help="plan only prints the size of the download")
    parser.add_argument("folder", type=Path)
    parser.add_argument("packages", nargs="+")
    options = parser.parse_args()
    index = options.folder / "index"
    records = await rattler.solve(
        ["conda-forge"],
        options.packages,
        gateway=rattler.Gateway(cache_dir=index),
        virtual_packages=rattler.VirtualPackage.detect(),
    )
    records = [record for record in records if record.name.normalized not in LEFT_OUT]
    if options.action == "plan":
        print(f"a download of {sum(record.size or 0 for record in records) / 1e6:.0f} MB in {len(records)} packages")
    else:
        await install(records, options.folder)
        shutil.rmtree(index)


if __name__ == "__main__":
    asyncio.run(main())
