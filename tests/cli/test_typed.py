"""Typed equations and the departures from white noise, as a user runs them."""

import gzip
from pathlib import Path

import h5py
import numpy as np
import pytest
from scipy import integrate, special

LINEAR = """[equations]
x = -leak * x + c * sum(x_j - x)
[parameters]
leak = 1
[noise]
x = 1
"""
SMALL = "--nodes 12 --mean-degree 4"


def simulated(noise2net, line, ranks=1):
    """Returns the series as [replica, time, node], the weights as [target, source], and more."""
    noise2net(f"simulate {line} -o series.h5 --force", ranks)
    with h5py.File("series.h5") as file:
        series, attributes = file["series"][()], dict(file.attrs)
        weights = np.zeros(2 * series.shape[-1:])
        sources, targets = file["true_edges"][()].T
        weights[targets, sources] = file["true_weights"][()]
    return series, weights if "--directed" in line else weights + weights.T, attributes


def spectral_integral(weights, leak, noise, time=0, common=0, delay=0):
    """The stationary covariance of dx/dt = -(leak + strength) x + weights x(t - delay) + noise."""
    one = np.eye(len(weights))
    drive = noise * ((1 - common) * one + common)
    omega = np.concatenate([np.linspace(0, 50, 5001), np.geomspace(50.01, 1e6, 4000)])
    at = omega[:, None, None]
    own = 1j * at * one + np.diag(leak + weights.sum(1))
    response = np.linalg.inv(own - weights * np.exp(-1j * at * delay))
    spectrum = (response @ drive @ response.conj().swapaxes(1, 2)).real / (1 + (at * time) ** 2)
    return np.trapz(spectrum, omega, axis=0) / np.pi


@pytest.mark.parametrize(
    "time, common, delay, more",
    [
        (0.4, 0, 0, ""),
        (0, 0.3, 0, ""),
        (0, 0, 0.37, ""),
        (0.01, 0.5, 0.01, "--weighted"),
        (0.2, 0.2, 1.1, "--directed --weighted"),
    ],
)
def test_the_covariance_is_the_spectral_integral(noise2net, time, common, delay, more):
    Path("linear.ini").write_text(LINEAR)
    line = f"--dynamics linear.ini {SMALL} --coupling 0.7 --set leak=0.8 --replicas 32 {more}"
    line += f" --noise-time {time} --common-noise {common} --delay {delay}"
    series, weights, _ = simulated(noise2net, line)
    exact = spectral_integral(0.7 * weights, 0.8, 2, time, common, delay)
    by_replica = series.swapaxes(1, 2) @ series / series.shape[1]
    errors = (by_replica.mean(0) - exact) / (by_replica.std(0, ddof=1) / np.sqrt(32))
    assert np.abs(errors).max() < 4 and np.sqrt(np.mean(errors**2)) < 1.6
    # The test can tell this departure from none.
    plain = spectral_integral(0.7 * weights, 0.8, 2)
    assert np.abs(plain - exact).max() > 5 * np.abs(by_replica.mean(0) - exact).max()


def diffusion(weights, x):
    return weights @ x - weights.sum(1) * x


def swing(w, theta, omega):
    return omega, 0.3 - omega + (w * np.sin(theta - theta[:, None])).sum(1)


def wilson_cowan(w, e, i):
    drive = 8 * e - 12 * i - 3 + 0.05 * w @ e
    return special.expit(drive) - e, special.expit(10 * e - 2 * i - 4) - i


def stuart_landau(w, x, y):
    z = x + 1j * y
    rate = (1 + 1.1j - abs(z) ** 2) * z + diffusion(w, z)
    return rate.real, rate.imag


# Each model's variables, the values of its random parameters, and its textbook equations.
SHIPPED = {
    "fitzhugh-nagumo": (
        "xy",
        "a=0.7",
        lambda w, x, y: (x - x**3 / 3 - y + diffusion(w, x), 0.08 * (x + 0.7 - 0.8 * y)),
    ),
    "lorenz": (
        "xyz",
        "rho=28",
        lambda w, x, y, z: (10 * (y - x) + diffusion(w, x), x * (28 - z) - y, x * y - 8 / 3 * z),
    ),
    "stuart-landau": ("xy", "omega=1.1", stuart_landau),
    "van-der-pol": ("xy", "omega=1", lambda w, x, y: (x - x**3 / 3 - y + diffusion(w, x), x)),
    "swing": (["theta", "omega"], "power=0.3", swing),
    "wilson-cowan": ("EI", "P=-3", wilson_cowan),
}


@pytest.mark.parametrize("name", SHIPPED)
def test_a_shipped_model_has_its_textbook_equations(noise2net, root, name):
    variables, setting, rates = SHIPPED[name]
    text = (root / "config" / "models" / f"{name}.ini").read_text().partition("[start]")[0]
    start = "".join(f"{variable} = sin(degree + {i})\n" for i, variable in enumerate(variables))
    Path("model.ini").write_text(f"{text}[start]\n{start}")
    line = f"--dynamics model.ini --set {setting} {SMALL} --coupling 0.5 --noise 0 --replicas 1"
    line += " --burn-in 0 --interval 0.1 --dt 0.0002 --samples 10"
    series, weights, _ = simulated(noise2net, line)
    first = np.sin(weights.sum(1) + np.arange(len(variables))[:, None])
    exact = integrate.odeint(
        lambda state, _: np.ravel(rates(0.5 * weights, *state.reshape(first.shape))),
        first.ravel(),
        0.1 * np.arange(11),
        rtol=1e-11,
    )
    np.testing.assert_allclose(series[0], exact[1:, :12], atol=2e-4)


def test_the_logistic_maps_follow_their_formula(noise2net):
    line = f"--dynamics logistic --set r=3.9 {SMALL} --coupling 0.02 --noise 0 --samples 80"
    series, weights, attributes = simulated(noise2net, line)
    mix = np.eye(12) + 0.02 * weights
    mapped = (3.9 * series * (1 - series)) @ (mix / mix.sum(1, keepdims=True)).T
    np.testing.assert_allclose(series[:, 1:], mapped[:, :-1], atol=1e-14)
    assert attributes["dt"] == attributes["interval"] == 1 and series.std() > 0.1


def test_every_shipped_model_is_found_by_name_and_runs_with_the_defaults(noise2net, root):
    paths = sorted((root / "config" / "models").iterdir())
    assert {path.stem for path in paths} == {*SHIPPED, "logistic"}
    names = ",".join(path.stem for path in paths)
    noise2net(f"sweep --dynamics {names} {SMALL} --samples 2000 -o sweep.h5")
    with h5py.File("sweep.h5") as file:
        assert set(file["sweep/status"].asstr()) == {"ok"}


def test_a_checkpoint_resumes_on_other_teams_unless_the_text_has_changed(
    noise2net, assert_same_result
):
    Path("linear.ini").write_text(LINEAR)
    line = f"run --dynamics linear.ini {SMALL} --samples 8000 --burn-in 0 --noise-time 0.01"
    line += " --common-noise 0.1 --delay 0.01"
    noise2net(f"{line} -o unbroken.h5")
    line += " --checkpoint saved -o result.h5"
    noise2net(f"{line} --time-limit 1e-6", status=75)
    Path("linear.ini").write_text(LINEAR.replace("leak = 1", "leak = 2"))
    assert "text of the equations" in noise2net(line, ranks=2, status=2).stderr
    Path("linear.ini").write_text(LINEAR)
    assert "going on from saved" in noise2net(f"{line} --teams 2", ranks=2).stderr
    assert_same_result("result.h5", "unbroken.h5")
    with h5py.File("result.h5") as file:
        assert file.attrs["equations"] == LINEAR


def test_a_model_as_people_save_it_gives_the_same_series(noise2net):
    line = f"--dynamics m.ini {SMALL} --samples 16 --dt 0.001 --interval 0.01 --burn-in 0"
    Path("m.ini").write_text(LINEAR)
    expected = simulated(noise2net, line)[0]
    untidy = "# r\u00e9seau\r\n" + LINEAR.replace("\n", " \t; note\r\n").replace("[n", "\r\n [N")
    untidy = untidy.replace("leak = 1", 'leak: "1"')
    for content in (untidy.encode("utf-16"), gzip.compress(untidy.encode("cp1252").rstrip())):
        Path("m.ini").write_bytes(content)
        assert np.array_equal(simulated(noise2net, line)[0], expected)


def test_what_is_observed_may_be_a_formula_or_a_phase(noise2net):
    line = f"--dynamics m.ini {SMALL} --samples 16 --dt 0.001 --interval 0.01 --burn-in 0"
    Path("m.ini").write_text(LINEAR)
    plain, _, attributes = simulated(noise2net, line)
    Path("m.ini").write_text(LINEAR + "[observe]\nphase = atan2(x, leak) + t")
    series, _, of_phases = simulated(noise2net, line, ranks=2)
    np.testing.assert_allclose(series, np.arctan(plain) + [[0.01], [0.02]], atol=1e-15)
    assert (attributes["phases"], of_phases["phases"]) == (0, 1)
    Path("m.ini").write_text(LINEAR + "[observe]\nsignal = log(x)")
    assert "[observe]" in noise2net(f"simulate {line} -o other.h5", status=1).stderr


@pytest.mark.parametrize(
    "equations, warns",
    [
        ("x = 1 + c * sum(sin(2 * (x_j - x)) + cos(x))", True),
        ("x = v\nv = -v + c * sum(sin(x_j - x))", True),
        ("x = c * sum(sin(x_j - x))\n[observe]\nsignal = x", False),
        ("x = c * sum(sin(x_j - x)) - (x)", False),
        ("x = -sin(x) + c * sum(tanh(x_j))", False),
        ("x = v\nv = -v + c * sum(sin(v_j - v))", False),
    ],
)
def test_an_angle_that_is_not_declared_gets_a_warning(noise2net, equations, warns):
    Path("m.ini").write_text(f"[noise]\nx = 1\n[equations]\n{equations}")
    line = f"--dynamics m.ini {SMALL} --samples 16 --dt 0.001 --interval 0.01 --burn-in 0"
    assert ("phase = x" in noise2net(f"simulate {line} -o s.h5").stderr) == warns


def test_an_undeclared_angle_does_not_hide_a_coarse_step(noise2net):
    Path("m.ini").write_text("[equations]\nx = -3.5 * sin(x)\n[noise]\nx = 0.1")
    messages = noise2net(f"simulate --dynamics m.ini {SMALL} --samples 16 --dt 0.5 -o s.h5").stderr
    assert "phase = x" in messages and "not integrated accurately" in messages


def test_the_file_has_the_parameters_that_the_observed_nodes_had(noise2net):
    Path("m.ini").write_text(LINEAR + "[observe]\nsignal = leak")
    line = f"--dynamics m.ini --set leak=uniform(1,2) {SMALL} --hidden 0.25 --samples 8"
    series, _, _ = simulated(noise2net, line, ranks=2)
    with h5py.File("series.h5") as file:
        assert file["node_parameters/leak"][()].tolist() == series[0, 0].tolist()
    assert len(set(series[0, 0])) == 9


def test_a_mistake_is_one_error_and_a_doubtful_model_a_warning(noise2net):
    Path("m.ini").write_text(LINEAR.replace("-leak", "-laek"))
    messages = noise2net("run --dynamics m.ini", ranks=2, status=2).stderr
    assert messages.count("m.ini, line 2, column 6") == 1 and "'leak'?" in messages
    Path("m.ini").write_text("[equations]\nx = 1 - x^3")
    messages = noise2net(f"simulate --dynamics m.ini {SMALL} --samples 16 --dt 0.7 -o s.h5").stderr
    assert all(words in messages for words in ("no sum", "no [noise]", "not integrated accurately"))
    Path("m.ini").write_text(
        "[equations]\nx = -x\ny = 1e4 * (x - y)\n[parameters]\nb = 1\n[noise]\nx = 1\ny = 100"
    )
    messages = noise2net(f"simulate --dynamics m.ini --set b=2 {SMALL} --samples 80 -o t.h5").stderr
    assert "--set b has no effect" in messages and "or give --interval" in messages
