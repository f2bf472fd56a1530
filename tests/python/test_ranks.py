"""With mpi4py."""

import textwrap

import h5py
import numpy as np
import subprocess
import sys

import pytest


@pytest.fixture
def on_ranks(script, ring, same_mpi):
    """A failed assertion ends all ranks."""
    np.save("series.npy", ring.series)
    start = """
        import os, signal, sys, traceback, numpy as np, pandas as pd, noise2net, pytest
        from mpi4py import MPI
        world = MPI.COMM_WORLD
        sys.excepthook = lambda *fault: (traceback.print_exception(*fault), world.Abort(1))
        frame = pd.DataFrame(np.load("series.npy"), columns=range(100, 112))
        """
    return lambda code, ranks: script(textwrap.dedent(start) + textwrap.dedent(code), ranks)


@pytest.mark.parametrize("ranks", [2, 3])
def test_all_ranks_get_what_one_does(on_ranks, ranks):
    on_ranks(
        """
        import threadpoolctl
        alone = noise2net.infer(frame)
        assert alone.attrs["ranks"] == 1
        threadpoolctl.threadpool_limits(2)
        os.environ.pop("OPENBLAS_NUM_THREADS", None)
        threads = set(map(str, threadpoolctl.threadpool_info()))
        for data in (frame, frame if world.rank == 0 else None):
            result = noise2net.infer(data, comm=world)
            assert result.attrs["ranks"] == world.size and "laplacian" not in result
            pd.testing.assert_frame_equal(result.edges, alone.edges)
        assert set(map(str, threadpoolctl.threadpool_info())) == threads
        threadpoolctl.threadpool_limits(1)
        for more in ({"matrices": True}, {"output": "result.h5"}):
            result = noise2net.infer("series.npy", comm=world, **more)
            assert np.allclose(result.laplacian, alone.laplacian)
            assert len(result.rethreshold("links:4", comm=world).edges) == 4

        graph = alone.to_networkx()
        part = world.Split(world.rank // 2)
        assert noise2net.run(network=graph, samples=9000, comm=part).attrs["ranks"] == part.size
        series = noise2net.simulate(network=graph, samples=800, comm=world, output="series.h5")
        assert np.array_equal(series, noise2net.simulate(network=graph, samples=800))
        model = "[equations]\\nx = a * sum(x_j - x)\\n[parameters]\\na = 1\\n[noise]\\nx = 1"
        keywords = {"network": graph, "dynamics": model, "set": {"a": [10, 20, 30]}, "samples": 900}
        keywords["estimator"] = "pinv"
        tables = [noise2net.sweep(**keywords, comm=comm) for comm in (world, None)]
        assert tables[0][["seed", "links"]].equals(tables[1][["seed", "links"]])
        assert set(tables[0].status) == {"ok"}
        """,
        ranks,
    )
    with h5py.File("result.h5") as file:
        assert file.attrs["ranks"] == ranks


def test_all_ranks_fail_together_and_can_go_on(on_ranks):
    on_ranks(
        """
        for kind, words, data, more in (
            (noise2net.OptionError, "differ in `data`", frame.iloc[:, world.rank :: 3], {}),
            (noise2net.OptionError, "differ in `lag`", frame, {"lag": world.rank + 1}),
            (noise2net.DataError, "two axes", np.ones(5), {}),
            (noise2net.DataError, "constant", frame * 0, {}),
            (TypeError, "sovler", frame, {"sovler": "svd"}),
        ):
            with pytest.raises(kind, match=words):
                noise2net.infer(data, comm=world, **more)
        with pytest.raises(noise2net.OptionError, match="`output="):
            noise2net.simulate(comm=world)

        second = world.bcast(os.getpid(), root=1)
        for teams in (1, 3):
            waiting = [second]
            interrupt = lambda task, fraction: waiting and os.kill(waiting.pop(), signal.SIGINT)
            with pytest.raises(KeyboardInterrupt if world.rank == 1 else noise2net.Stopped):
                noise2net.run(nodes=50, samples=10**11, teams=teams, comm=world, progress=interrupt)
        assert len(noise2net.infer(frame, comm=world).edges) > 11
        """,
        3,
    )


@pytest.mark.parametrize("first", ["import mpi4py.MPI", "pass"])
def test_whoever_starts_mpi_the_user_may_end_it(same_mpi, script, first):
    script(
        f"""
        {first}
        import noise2net, pytest
        assert noise2net.run(nodes=10, mean_degree=4, samples=9000).f1 == 1
        from mpi4py import MPI
        assert MPI.COMM_WORLD.allreduce(1) == 2
        MPI.Finalize()
        with pytest.raises(noise2net.Error, match="finalised"):
            noise2net.run()
        """,
        ranks=2,
    )


def test_one_rank_may_call_alone_and_join_the_world_later(same_mpi, script):
    script(
        """
        import os, noise2net, pandas as pd, pytest
        if os.environ.get("OMPI_COMM_WORLD_RANK", os.environ.get("PMI_RANK")) == "1":
            frame = noise2net.simulate(nodes=10, mean_degree=4, samples=9000).to_pandas()
            result = noise2net.infer(frame)
            assert result.attrs["ranks"] == 1 and len(result.rethreshold("links:4").edges) == 4
            with pytest.raises(noise2net.OptionError) as caught:
                noise2net.run(mean_degree=-1)
            assert caught.value.keyword == "mean_degree"
            with pytest.raises(ZeroDivisionError):
                listen = lambda task, fraction: fraction > 0 and 1 / 0
                noise2net.run(samples=10**11, output="a.h5", checkpoint="saved", progress=listen)
            assert sorted(os.listdir()) == ["saved", "script.py"]
        from mpi4py import MPI
        assert MPI.COMM_WORLD.allreduce(1) == 2
        if MPI.COMM_WORLD.rank == 1:
            pd.testing.assert_frame_equal(noise2net.infer(frame).edges, result.edges)
        """,
        ranks=2,
    )


def test_one_rank_and_its_pools_may_call_while_the_others_never_use_mpi(script):
    script(
        """
        import multiprocessing, os, noise2net
        def score(seed):
            return noise2net.run(nodes=10, mean_degree=4, samples=9000, seed=seed).f1
        rank = os.environ.get("OMPI_COMM_WORLD_RANK", os.environ.get("PMI_RANK"))
        if __name__ == "__main__" and rank == "0":
            assert score(0) == 1
            for method in ("fork", "spawn"):
                with multiprocessing.get_context(method).Pool(1) as pool:
                    assert pool.map(score, [1, 2]) == [1, 1]
        """,
        ranks=2,
    )


def test_a_forked_worker_leaves_its_parents_messages_alone(on_ranks):
    on_ranks(
        """
        import multiprocessing, time
        def links(data):
            open("forked", "w").close()
            while not os.path.exists("sent"):
                time.sleep(0.01)
            return noise2net.infer(data).edges
        if world.rank == 0:
            with multiprocessing.get_context("fork").Pool(1) as pool:
                edges = pool.apply(links, [frame])
            assert world.recv(source=1) == "for the parent"
            pd.testing.assert_frame_equal(edges, noise2net.infer(frame).edges)
        else:
            while not os.path.exists("forked"):
                time.sleep(0.01)
            world.send("for the parent", dest=0)
            open("sent", "w").close()
        """,
        2,
    )


def test_errors_of_mpi_are_never_ignored(on_ranks):
    """An attribute's callback sees each communicator that is duplicated, ours included."""
    on_ranks(
        """
        handlers = []
        def copy(comm, key, value):
            handlers.append(comm.Get_errhandler())
            return value
        world.Set_attr(MPI.Comm.Create_keyval(copy), True)
        noise2net.infer(frame, comm=world)
        theirs, *ours = handlers
        assert theirs == world.Get_errhandler() == MPI.ERRORS_RETURN
        assert ours and all(each == MPI.ERRORS_ARE_FATAL for each in ours)
        """,
        1,
    )


def test_a_thread_that_may_not_call_mpi_is_refused(same_mpi, script):
    script("""
        import concurrent.futures, mpi4py, noise2net, pytest
        mpi4py.rc.thread_level = "funneled"
        from mpi4py import MPI
        with pytest.raises(noise2net.Error, match="started for one thread"):
            concurrent.futures.ThreadPoolExecutor().submit(noise2net.run).result()
        """)


def test_another_mpi_in_the_process_is_left_alone(script):
    from noise2net._core import name_of_mpi

    other = "libmpich.so.12" if name_of_mpi().startswith("Open MPI") else "libmpi.so.40"
    if subprocess.run([sys.executable, "-c", f"import ctypes; ctypes.CDLL('{other}')"]).returncode:
        pytest.skip(f"there is no {other}")
    script(f"""
        import ctypes
        theirs = ctypes.CDLL("{other}", ctypes.RTLD_GLOBAL)
        import noise2net
        assert noise2net.run(nodes=20, mean_degree=4).f1 == 1
        assert theirs.MPI_Init(None, None) == 0
        assert noise2net.run(nodes=20, mean_degree=4).f1 == 1
        assert theirs.MPI_Finalize() == 0
        """)
