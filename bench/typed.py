"""The speed of typed equations, as ratios of medians from measurements that take turns."""

from collections.abc import Callable

import peer_typed
from harness import ROOT, Program, medians, print_table, ratio

NODES, ROUNDS = 500, 9


def beside_compiled_and_peers(program: Program) -> None:
    """Typed equations, beside compiled ones, Numba and JiTCSDE

    The tables give nanoseconds per node, replica and time step, including the noise, on one core
    for a random network of 500 nodes with 8 replicas. All steps have the same length. The Numba
    versions advance all replicas together, by Heun's scheme as noise2net does, with NumPy's fastest
    random numbers. JiTCSDE integrates one replica with its own scheme, which also evaluates the
    equations twice. No time for compiling is counted.
    """

    def timer(model: object, scheme: str) -> Callable[[], float]:
        words = [program.build / "noise2net-kernels", model, NODES, scheme, peer_typed.DT]
        return lambda: float(program.launch(words))

    rows = []
    for name, model in (("rossler", "rossler-nonidentical"), ("kuramoto", "kuramoto")):
        for scheme in ("leimkuhler-matthews", "heun"):
            path = ROOT / "bench" / "models" / f"{name}.ini"
            timers = {"typed": timer(path, scheme), "compiled": timer(model, scheme)}
            typed, compiled = medians(timers, ROUNDS).values()
            rows.append([model, scheme, typed, compiled, ratio(typed, compiled)])
    print_table(["Model", "Scheme", "Typed", "Compiled", "Ratio"], rows, "The same equations")

    timers = {
        "noise2net": timer("fitzhugh-nagumo", "heun"),
        "Numba, with loops": peer_typed.numba_timer(NODES, unrolled=False),
        "Numba, unrolled by hand": peer_typed.numba_timer(NODES, unrolled=True),
        "JiTCSDE": peer_typed.jitcsde_timer(NODES),
    }
    times = medians(timers, ROUNDS)
    rows = [[name, time, ratio(time, times["noise2net"])] for name, time in times.items()]
    print_table(["Program", "Nanoseconds", "Over noise2net"], rows, "FitzHugh–Nagumo")
