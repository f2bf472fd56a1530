"""The package is a guest in a process that has other work."""

import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import h5py
import noise2net as n2n
import numpy as np
import pytest
from noise2net.calls import reporter

ENDLESS = {"nodes": 50, "samples": 10**11}


class Enough(Exception):
    pass


@pytest.mark.parametrize("command", [n2n.run, n2n.sweep])
def test_other_threads_run_and_a_listener_can_stop_the_work(command):
    asked, answered, tasks = threading.Event(), threading.Event(), []
    threading.Thread(target=lambda: asked.wait() and answered.set(), daemon=True).start()

    def listen(task, fraction):
        tasks.append(task)
        if answered.is_set():
            raise Enough
        asked.set()

    with pytest.raises(Enough):
        command(**ENDLESS, progress=listen)
    assert tasks[-1] == ("simulating" if command is n2n.run else "sweeping")
    assert n2n.run(nodes=10, mean_degree=4, samples=9000).f1 == 1


def test_progress_is_shown_unless_it_is_turned_off(monkeypatch, capsys):
    monkeypatch.setattr(reporter, "QUIET_SECONDS", 0)
    for progress in (True, False):
        n2n.run(nodes=30, mean_degree=4, samples=9000, progress=progress)
        assert capsys.readouterr().err.lstrip("\r").startswith("noise2net: ") == progress


def test_calls_from_several_threads_take_turns(ring):
    parts = [ring.series + shift * np.arange(12) for shift in range(6)]
    with ThreadPoolExecutor(3) as pool:
        assert all(each["edges"].tolist() == ring.links for each in pool.map(n2n.infer, parts))


@pytest.mark.parametrize("threads", ["multiple", "funneled"])
def test_ctrl_c_saves_the_checkpoint_and_leaves_no_output(script, same_mpi, threads):
    script(f"""
        import os, signal, threading, mpi4py, noise2net
        mpi4py.rc.thread_level = {threads!r}
        from mpi4py import MPI
        for more in ({{}}, {{"checkpoint": "saved"}}):
            waiting = [threading.Timer(0, os.kill, [os.getpid(), signal.SIGINT])]
            listen = lambda task, fraction: fraction > 0 and waiting and waiting.pop().start()
            try:
                noise2net.run(**{ENDLESS}, **more, output="a.h5", progress=listen)
            except KeyboardInterrupt:
                assert noise2net.run(nodes=10, mean_degree=4, samples=9000).f1 == 1
                assert sorted(os.listdir()) == [*more.values(), "script.py"]
        """)


@pytest.mark.parametrize("ending, status", [("raise", -signal.SIGINT), ("sys.exit(3)", 3)])
def test_ctrl_c_does_not_wait_for_scalapack(script, tmp_path, ending, status):
    (tmp_path / "temporary").mkdir()
    script(
        f"""
        import os, signal, sys, numpy, noise2net
        covariance = numpy.cov(numpy.random.default_rng(0).random((2500, 2600)))
        calls = []
        def listen(task, fraction):
            calls.append(task)
            if calls.count("inverting") == 25 or task.startswith("waiting"):
                os.kill(os.getpid(), signal.SIGINT)
        try:
            noise2net.infer(covariance, progress=listen)
        except KeyboardInterrupt:
            try:
                noise2net.run(nodes=10, mean_degree=4, progress=listen)
            except KeyboardInterrupt:
                assert calls[-1] == "waiting for an earlier call to end"
                {ending}
        """,
        status=status,
        TMPDIR=str(tmp_path / "temporary"),
    )
    assert not any((tmp_path / "temporary").iterdir())


@pytest.mark.parametrize("ours_first", [False, True])
def test_beside_numpy_and_h5py_in_either_order(script, ours_first):
    imports = ["import noise2net._core", "import h5py, numpy, scipy.linalg, threadpoolctl"]
    done = script(
        f"""
        {"; ".join(imports if ours_first else imports[::-1])}
        import noise2net.commands, subprocess
        pools = lambda: set(map(str, threadpoolctl.threadpool_info()))
        state = lambda: (pools(), subprocess.check_output("env"))
        before = state()
        with h5py.File("mine.h5", "w") as mine:
            result = noise2net.run(nodes=30, mean_degree=4, samples=20000, output="result.h5")
            mine["inverse"] = scipy.linalg.pinvh(result.covariance, rtol=1e-10)
            with h5py.File("result.h5") as file:
                assert numpy.allclose(file["laplacian"], 0.1 * mine["inverse"][()])
        assert state() == before
        """,
        OPENBLAS_NUM_THREADS="2",
    )
    assert done.stderr == ""


def test_worker_processes_and_launchers_can_follow_a_call(script, noise2net):
    script(f"""
        import multiprocessing, subprocess, noise2net
        def score(seed):
            return noise2net.run(nodes=10, mean_degree=4, samples=9000, seed=seed).f1
        if __name__ == "__main__":
            score(0)
            for method in ("fork", "spawn"):
                with multiprocessing.get_context(method).Pool(2) as pool:
                    assert pool.map(score, [1, 2]) == [1, 1]
            subprocess.run({noise2net.command("run --nodes 20 --samples 9000", 2)}, check=True)
            assert score(3) == 1
        """)


def test_a_file_that_crashes_the_hdf5_library_is_an_exception(ring):
    """A text's length lies on a heap, where HDF5 1.10 trusts it."""
    with h5py.File("whole.h5", "w") as file:
        file["series"], file.attrs["note"] = ring.series, "twenty letters, these"[:20]
    assert n2n.infer("whole.h5")["edges"].tolist() == ring.links
    length = (20).to_bytes(8, "little") + b"twenty"
    whole = Path("whole.h5").read_bytes()
    assert length in whole
    Path("corrupt.h5").write_bytes(
        whole.replace(length, (1 << 40).to_bytes(8, "little") + b"twenty")
    )
    try:
        assert (
            n2n.infer("corrupt.h5")["edges"].tolist() == ring.links
        )  # a later HDF5 sees the fault
    except n2n.FileError as error:
        assert "corrupt.h5 is damaged" in str(error)


def test_a_cap_on_memory_is_an_exception_until_the_job_fits(script):
    script(
        """
        import resource, noise2net.commands
        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        for cap in range(used + 20 * 2**20, used + 2**30, 20 * 2**20):
            resource.setrlimit(resource.RLIMIT_AS, (cap, resource.RLIM_INFINITY))
            try:
                assert noise2net.run(nodes=10, mean_degree=4, samples=9000).f1 == 1
                break
            except noise2net.LimitError as error:
                assert f"ulimit -v is {cap // 1024}" in str(error), error
        else:
            raise AssertionError("it never fits")
        """,
        OPENBLAS_NUM_THREADS="1",
    )
