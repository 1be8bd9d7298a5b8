"""Published numbers and linear theory in NumPy, sharing no code with the simulator."""

import numpy as np

# Growth rates in Table 1 of Youdin & Johansen (2007).
TABLE_1_GROWTH = {"linA": 0.4190204, "linB": 0.0154764}

# Of the equations as the paper prints them; its table leaves the gas density out of the drag.
OMEGA = {"linA": 0.3480181522 + 0.4190091323j, "linB": -0.4998787515 + 0.0154862262j,
         "linC": 0.1049239590 + 0.5980688435j, "linD": 0.3224884199 + 0.3154371243j,
         "lin3": 0.3242790653 + 0.3027262829j}


class Mixture:
    """Uniform gas and dust. A state lists density and velocity for the gas, then each species."""

    def __init__(self, stopping_time, density_ratio, pressure_gradient=0.05, shear=1.5):
        self.tau, self.epsilon = np.atleast_1d(stopping_time, density_ratio)
        self.pressure_gradient, self.shear = pressure_gradient, shear
        self.coriolis = np.array([[0, 2, 0], [shear - 2, 0, 0], [0, 0, 0]])
        self.fluids = 1 + len(self.tau)

    @property
    def settings(self):
        return {"dust.stopping_time": self.tau.tolist(),
                "dust.density_ratio": self.epsilon.tolist(),
                "disk.pressure_gradient": self.pressure_gradient, "disk.shear": self.shear}

    def drift(self):
        """The velocities at which the forces balance, a row per fluid."""
        drag = np.diag([-np.sum(self.epsilon / self.tau), *(-1 / self.tau)])
        drag[0, 1:], drag[1:, 0] = self.epsilon / self.tau, 1 / self.tau
        forces = np.kron(drag, np.eye(2)) + np.kron(np.eye(self.fluids), self.coriolis[:2, :2])
        push = np.zeros(2 * self.fluids)
        push[0] = 2 * self.pressure_gradient
        return np.pad(np.linalg.solve(forces, -push).reshape(-1, 2), [(0, 0), (0, 1)])

    def operator(self, k, window=1):
        """d/dt of a small wave exp(ik.x), with densities relative to their means.

        `window` is the share of the wave that survives interpolation, or assignment.
        """
        k, drift, unit = np.asarray(k), self.drift(), np.eye(3)
        matrix = np.zeros((self.fluids, 4, self.fluids, 4), complex)
        for n, velocity in enumerate(drift):
            matrix[n, :, n, :] = -1j * (k @ velocity) * np.eye(4)
            matrix[n, 0, n, 1:] = -1j * k
            matrix[n, 1:, n, 1:] += self.coriolis
        matrix[0, 1:, 0, 0] = -1j * k
        for n, (tau, epsilon) in enumerate(zip(self.tau, self.epsilon), start=1):
            matrix[n, 1:, n, 1:] -= unit / tau
            matrix[n, 1:, 0, 1:] += window * unit / tau
            matrix[0, 1:, n, 1:] += window * epsilon * unit / tau
            matrix[0, 1:, 0, 1:] -= window**2 * epsilon * unit / tau
            matrix[0, 1:, n, 0] += epsilon * (drift[n] - drift[0]) / tau
            matrix[0, 1:, 0, 0] -= epsilon * (drift[n] - drift[0]) / tau
        return matrix.reshape(4 * self.fluids, -1)

    def fastest_mode(self, k):
        """The rate and the state of the fastest-growing wave, scaled to the first dust density."""
        rates, states = np.linalg.eig(self.operator(k))
        fastest = np.argmax(rates.real)
        return rates[fastest], states[:, fastest] / states[4, fastest]

    def shearing_wave(self, k_x, k_y, times):
        """The states of a wave that starts with u_y = 1 (Appendix B), by classical RK4."""
        start = self.operator([k_x, k_y, 0])
        winding = self.operator([k_x + self.shear * k_y, k_y, 0]) - start
        states = [np.eye(4 * self.fluids, dtype=complex)[2]]
        for begin, end in zip(times, times[1:]):
            f = states[-1]
            steps, h = np.linspace(begin, end, int((end - begin) / 0.004) + 1, False, True)
            for t in steps:
                a = (start + t * winding) @ f
                b = (start + (t + h / 2) * winding) @ (f + h / 2 * a)
                c = (start + (t + h / 2) * winding) @ (f + h / 2 * b)
                d = (start + (t + h) * winding) @ (f + h * c)
                f = f + h / 6 * (a + 2 * b + 2 * c + d)
            states.append(f)
        return np.array(states)


def exponential(matrix):
    """By scaling and squaring, for norms up to about 100."""
    small, unit = matrix / 2**14, np.eye(len(matrix))
    series = unit + small @ (unit + small @ (unit + small @ (unit + small / 4) / 3) / 2)
    return np.linalg.matrix_power(series, 2**14)
