"""A reaching task for reinforcement learning. The README's test command installs gymnasium."""

import gymnasium
import numpy as np

import armsim


class Reach(gymnasium.Env):
    """An action is each joint's torque, from -1 to 1, on top of what holds the arm up."""

    TORQUES = np.array([4.0, 1.0])  # N·m, for an action of 1
    TOP_SPEED, STEP_MS, SECONDS = 20.0, 20, 2.0

    def __init__(self):
        self.scene = armsim.load_scene([0.5, 0.4])
        self.action_space = gymnasium.spaces.Box(-1, 1, (2,))
        self.observation_space = gymnasium.spaces.Box(-1, 1, (8,))

    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed)
        self.target = self.scene.arm.fk(self.np_random.uniform(-np.pi, np.pi, 2))[:2]
        self.action = np.zeros(2)
        self.sim = armsim.Simulation(self.scene, controller=self._control)
        return self._observation(), {}

    def step(self, action):
        self.action = np.clip(action, -1, 1)
        self.sim.step(self.STEP_MS)
        distance = float(np.linalg.norm(self.target - self.sim.tip))
        return self._observation(), -distance, False, self.sim.time >= self.SECONDS, {}

    def _control(self, state):
        return self.TORQUES * self.action + state.model.gravity(state.joints)

    def _observation(self):
        q, speeds = self.sim.joints, np.divide(self.sim.speeds, self.TOP_SPEED)
        return np.clip([*np.cos(q), *np.sin(q), *speeds, *self.target], -1, 1).astype(np.float32)


if __name__ == "__main__":
    env, total, truncated = Reach(), 0.0, False
    env.reset(seed=0)
    env.action_space.seed(0)
    while not truncated:
        _, reward, _, truncated, _ = env.step(env.action_space.sample())
        total += reward
    print(f"A random policy earns {total:.1f}.")
