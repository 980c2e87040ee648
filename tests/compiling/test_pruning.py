import os
import time

from solvers.compiling import locks, pruning, store

KEY = "0123456789abcdef"


def test_only_our_own_long_unused_folders_go(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    root = store.user_root()

    def folder(path, days, file="sweep-1.nbc"):
        (path / file).parent.mkdir(parents=True)
        (path / file).touch()
        (path / "lock" if path.parent == root else path / "anneal").touch()
        os.utime(path, (0, time.time() - days * 24 * 3600))
        return path

    gone = [
        folder(root / f"cells-{KEY}", 31),
        folder(root / f"retired-{KEY}", 31),
        folder(tmp_path / f"kernels-{KEY}", 2, "kernels_ab/sweep.sweep-12.py311.nbi"),
    ]
    kept = [
        folder(root / f"routed-{KEY}", 29),
        folder(store.user_folder("cells"), 400),
        folder(root / "notes", 400),
        folder(tmp_path / f"kernels-{KEY[::-1]}", 0),
        folder(tmp_path / f"kernels-{'f' * 16}", 400, "thesis.txt"),
        folder(tmp_path / f"another_program-{KEY}", 400),
        folder(root / f"start-{KEY}", 31),
    ]
    with locks.try_lock(kept[-1]):
        pruning.prune(root)
    assert [path for path in gone if path.exists()] == []
    assert [path for path in kept if not any(path.rglob("*.*"))] == []
