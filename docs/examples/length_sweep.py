"""Share 1 m between two links in several ways, and simulate each arm on a process of its own."""

from concurrent.futures import ProcessPoolExecutor

import armsim


def holding_torque(upper):
    """At the shoulder, once the tip has come to rest at the target."""
    sim = armsim.Simulation(armsim.load_scene([upper, 1 - upper]))
    sim.send(armsim.MoveTo((0.6, 0.3), elbow="up"))
    while sim.busy:
        sim.step(100)
    return sim.torques[0]


if __name__ == "__main__":  # on Windows and macOS each worker imports this file, and must not start more
    uppers = [0.3, 0.4, 0.5, 0.6, 0.7]
    with ProcessPoolExecutor(max_workers=2) as pool:
        for upper, torque in zip(uppers, pool.map(holding_torque, uppers), strict=True):
            print(f"links of {upper:.1f} and {1 - upper:.1f} m: {torque:.2f} N m")
