"""Check every container below a folder on all cores, and write a report for each that fails: gate.py FOLDER"""

import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import amlx


def check(path: Path) -> amlx.Report | amlx.Error:
    try:
        return amlx.check(path, require="self-contained", jobs=1)
    except amlx.Error as error:
        return error


def main(folder: str) -> int:
    paths = amlx.find_containers(folder)
    if not paths:
        sys.exit(f"there is no container below {folder}")
    with ProcessPoolExecutor() as pool:
        results = list(pool.map(check, paths))

    failed = 0
    for path, result in zip(paths, results, strict=True):
        if isinstance(result, amlx.Error):
            print(f"{path}: not checked: {result}")
        elif result.passed:
            continue
        else:
            page = path.with_name(f"{path.name}.report.html")
            page.write_text(result.to_html(), encoding="utf-8")
            print(f"{path}: {result.verdict}; see {page.name}")
        failed += 1
    print(f"{len(paths) - failed} of {len(paths)} passed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]) if len(sys.argv) == 2 else __doc__)
