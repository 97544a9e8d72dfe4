"""How the default motors and gains do on arms of which only lengths, masses and a payload are given."""

import numpy as np

import armsim
from tests.simulation.scenes import during, scene_of

MOST_OVERSHOOT = 1.0  # degrees
MOST_SECONDS = 0.5  # from the setpoint's arrival until the joints stay within BAND
BAND = 0.01  # degrees
MOVES = 4


def random_scene(seed, **control):
    rng = np.random.default_rng(seed)
    count = (3, 2, 3, 1)[seed % 4]
    lengths, masses = (np.exp(rng.uniform(*np.log(span), count)) for span in ((0.02, 5), (0.01, 50)))
    links = [{"length": a, "mass": b} for a, b in zip(lengths.tolist(), masses.tolist(), strict=True)]
    start, *goals = rng.uniform(-180, 180, (MOVES + 1, count)).tolist()
    # The pause shows whether the arm stays in the band after the move has been called settled.
    steps = [step for goal in goals for step in ({"joints": goal}, {"wait": 0.2})]
    return scene_of(links, *steps, start=start, payload=float(rng.uniform(0, 3) * masses.sum()), **control)


def measure_arm(seed, **control):
    """Each move's overshoot in degrees and its seconds to come within the band, from the log alone."""
    result = armsim.run(random_scene(seed, **control), rate=1000)
    for step in range(0, 2 * MOVES, 2):
        rows = during(result, step) | during(result, step + 1)
        joints, setpoints = np.degrees(result.joints[rows]), np.degrees(result.setpoints[rows])
        goal = setpoints[-1]
        overshoot = max(float(((joints - goal) * np.sign(goal - joints[0])).max()), 0.0)
        arrived, settled = (
            np.flatnonzero(np.abs(angles - goal).max(axis=1) > band).max(initial=-1) + 1
            for angles, band in ((setpoints, 1e-12), (joints, BAND))
        )
        stays = result.steps[step].ok and settled < len(joints)
        yield overshoot, max(int(settled - arrived), 0) / 1000 if stays else np.inf


def measure(seed_count):
    """The worst overshoot in degrees, the worst seconds to settle, the moves, and how many of them fail."""
    moves = [move for seed in range(seed_count) for move in measure_arm(seed)]
    overshoots, seconds = zip(*moves, strict=True)
    failing = sum(not (past < MOST_OVERSHOOT and late <= MOST_SECONDS) for past, late in moves)
    return max(overshoots), max(seconds), len(moves), failing
