"""Seeded random flow problems that are hard but possible."""

import numpy as np

from benchmarks.writing import gardner, phase, soil, van_genuchten

# Carsel and Parrish 1988: theta_r, theta_s, alpha in 1/m, n, Ks in m/d.
TEXTURES = {
    "sand": (0.045, 0.43, 14.5, 2.68, 7.128),
    "loamySand": (0.057, 0.41, 12.4, 2.28, 3.502),
    "sandyLoam": (0.065, 0.41, 7.5, 1.89, 1.061),
    "loam": (0.078, 0.43, 3.6, 1.56, 0.2496),
    "silt": (0.034, 0.46, 1.6, 1.37, 0.06),
    "siltLoam": (0.067, 0.45, 2.0, 1.41, 0.108),
    "sandyClayLoam": (0.1, 0.39, 5.9, 1.48, 0.3144),
    "clayLoam": (0.095, 0.41, 1.9, 1.31, 0.0624),
    "siltyClayLoam": (0.089, 0.43, 1.0, 1.23, 0.0168),
    "sandyClay": (0.1, 0.38, 2.7, 1.23, 0.0288),
    "siltyClay": (0.07, 0.36, 0.5, 1.09, 0.0048),
    "clay": (0.068, 0.38, 0.8, 1.09, 0.048),
}


def textured(name, texture):
    residual, saturated, alpha, n, k0 = TEXTURES[texture]
    return soil(name, residual, saturated, k0, van_genuchten(alpha, n))


def _log_uniform(random, low, high):
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def _material(random, name, harsh):
    if random.random() < 0.35:
        return textured(name, random.choice(list(TEXTURES)))
    alpha = _log_uniform(random, 0.5, 20) * (5 if harsh else 1)
    laws = random.choice(
        [
            van_genuchten(alpha, 1 + _log_uniform(random, 0.1, 7)),
            van_genuchten(alpha, random.choice([1.1, 8])),
            gardner(alpha),
            f"retention {{ type brooksCorey; entryHead {-1 / alpha}; lambda {random.uniform(0.15, 3)}; }}"
            "conductivity { type mualem; }",
            f"retention {{ type vanGenuchten; alpha {alpha}; n {random.uniform(1.5, 5)}; }}"
            "conductivity { type power; exponent 4; }",
        ]
    )
    storage = random.choice(["", "", "specificStorage 1e-4;"])
    k0 = _log_uniform(random, 0.005, 10)
    return soil(name, random.uniform(0, 0.1), random.uniform(0.3, 0.5), k0, f"{laws} {storage}")


def _phase(random, name, depth, wide):
    rain = _log_uniform(random, 0.002, 2)
    top = [
        f"head; value {random.uniform(0, 0.2)}",
        "head; value 0",
        f"head; value {-_log_uniform(random, 0.01, 100)}",
        f"flux; value {rain}; maxHead {random.choice([0, 0.05])}",
        f"flux; value {-random.uniform(0.001, 0.01)}; minHead -150",
        f"flux; value table ((0 {rain}) (0.2 -0.005) (0.7 {rain / 3})); maxHead 0; minHead -1000;"
        f"interpolation {random.choice(['step', 'linear'])}",
        None,
    ]
    bottom = ["freeDrainage", "seepage", f"waterLevel; value {-depth * random.uniform(0.3, 1.5)}", None]
    side = ["seepage", f"waterLevel; value {-depth * random.uniform(0, 1)}; above seepage", None, None]
    chosen = {"inlet": random.choice(top), "zMin": random.choice(bottom)}
    if wide:
        chosen["xMax"] = random.choice(side)
    conditions = {patch: condition for patch, condition in chosen.items() if condition}
    return phase(name, _log_uniform(random, 0.01, 30), **conditions)


def random_problem(seed, harsh=False):
    """The materials and the flowDict of a layered column or slice, in metres and days.

    A harsh one is a slice of soils whose capillary fringe may be far thinner than a cell.
    """
    random = np.random.default_rng(seed)
    names = [f"soil{i}" for i in range(random.integers(1, 4))]
    depth = float(random.choice([0.3, 1, 3]))
    wide = random.random() < 0.3 or harsh
    cells = "12 1 30" if wide else f"1 1 {random.choice([30, 60, 150])}"
    layers = "".join(
        f"layer{i} {{ material {name}; box (0 0 {-depth * (3 - i) / 3}) (1 1 0); }}"
        for i, name in enumerate(names)
    )
    initial = random.choice(
        [
            "head -1e4",
            f"head {-_log_uniform(random, 0.05, 300)}",
            f"waterTable {-depth * random.uniform(0, 2)}",
        ]
    )
    phases = "".join(_phase(random, f"phase{i}", depth, wide) for i in range(random.integers(1, 4)))
    scheme = random.choice(["linear", "linear", "upwind", "integral"])
    flow = f"""
        units {{ length m; time d; }}
        domain {{ min (0 0 {-depth}); max (1 1 0); cells ({cells}); }}
        gravity on; initial {{ {initial}; }}
        layout {{ default soil0; {layers} }}
        patches {{ inlet {{ box (0 0 0) ({0.5 if wide else 1} 1 0); }} }}
        phases {{ {phases} }}
        numerics {{ faceConductivity {scheme}; }}
    """
    return "".join(_material(random, name, harsh) for name in names), flow


def _memories(random):
    hysteresis = f"hysteresis {{ ratio {random.uniform(1, 3)}; scanning {random.uniform(0.1, 0.9)}; }}"
    return f"""{hysteresis} gel {{ capacity {_log_uniform(random, 0.02, 10)};
        time {_log_uniform(random, 1e-3, 10)};
        threshold {random.uniform(0.02, 0.6)}; blocking {_log_uniform(random, 0.01, 1)}; }}"""


def random_full_problem(seed):
    """Layers with a dose, a pond, gel, hysteresis, roots, a drain and often a steady phase."""
    random = np.random.default_rng([14, seed])
    depth, wide = float(random.choice([0.3, 1, 3])), random.random() < 0.4
    materials = _material(random, "soil0", False) + _material(random, "soil1", False)
    materials += f"soil{random.integers(2)} {{ {_memories(random)} }}"
    volume, pouring = _log_uniform(random, 0.002, 0.1), _log_uniform(random, 1e-4, 0.1)
    cup = random.choice(["", f"; maxHead {random.uniform(0, 0.1)}"])
    base = {
        "zMin": random.choice(
            ["freeDrainage", "seepage", f"waterLevel; value {-depth * random.uniform(0.7, 1.3)}"]
        )
    }
    wilting = -_log_uniform(random, 10, 160)
    roots = f"""roots {{ box (0 0 {-depth * random.uniform(0.2, 1)}) (1 1 0); density "exp(z)";
        transpiration {random.uniform(0.001, 0.008)};
        stress (-0.1 -0.25 {wilting * random.uniform(0.05, 0.8)} {wilting}); }}"""
    phases = [
        phase(
            "dose",
            pouring * _log_uniform(random, 1, 100),
            inlet=f"dose; volume {volume}; rate {volume / pouring}{cup}",
        ),
        phase(
            "storm",
            _log_uniform(random, 0.01, 2),
            inlet=f"flux; value {_log_uniform(random, 0.01, 2)}; maxHead 0.05",
            **base,
        ),
        phase("summer", _log_uniform(random, 1, 60), inlet="flux; value -0.003; minHead -150", **base)
        + f"summer {{ {roots} }}",
        _phase(random, "other", depth, wide),
    ]
    if random.random() < 0.4:
        phases.append(
            phase(
                "mean",
                "steady",
                inlet=f"flux; value {_log_uniform(random, 1e-4, 0.05)}; maxHead 0.02",
                **base,
            )
        )
    start = random.choice(
        [
            f"head {-_log_uniform(random, 0.05, 100)}",
            f"waterTable {-depth * random.uniform(0.5, 2)}",
            "waterContent 0.2",
        ]
    )
    level = -depth * random.uniform(0.3, 0.9)
    flow = f"""
        units {{ length m; time d; }} gravity on; initial {{ {start};
        curve {random.choice(["wetting", "drying"])}; }}
        domain {{ min (0 0 {-depth}); max (1 1 0); cells ({"8 1 18" if wide else "1 1 60"}); }}
        layout {{ default soil0; top {{ material soil1; box (0 0 {-depth / 3}) (1 1 0); }} }}
        patches {{ inlet {{ box (0 0 0) ({0.5 if wide else 1} 1 0); }} }}
        drains {{ pipe {{ box (0.9 0 {level}) (1 1 {level + 0.03});
        head {random.choice([0, 0, -0.3, 0.1])}; }} }}
        phases {{ {"".join(random.permutation(phases))} }}
    """
    return materials, flow
