"""Womersley's wave in an elastic tube: a small harmonic wave, exp(i (t - k z)), in a viscous fluid and a linear wall.

Womersley took the wall to be thin and the wave to be long. Here it is neither, so the same problem is solved in Bessel
functions without those two steps. The lumen's radius, both densities and the angular frequency are 1.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import newton
from scipy.special import iv, jv, kv

from validation.convergence import time_steps

RADIAL, AXIAL, STRESS_RR, STRESS_RZ, STRESS_ZZ, PRESSURE = range(6)
# Of the pressure. The wall then moves by 1e-5 of its radius, and the equations are linear to that part.
AMPLITUDE = 1e-4


@dataclass
class Wave:
    """The defaults are those of cases/womersley.opts and cases/sector.geo."""

    thickness: float = 0.2
    young: float = 80
    poisson: float = 0.3
    viscosity: float = 0.0625

    def thin_wall_number(self):
        """The wave number from Womersley's frequency equation."""
        argument = 1j**1.5 / np.sqrt(self.viscosity)
        f, nu, mass = 2 * jv(1, argument) / (argument * jv(0, argument)), self.poisson, self.thickness
        roots = np.roots([(1 - f) * (1 - nu**2), -2 - mass * (1 - f) - f * (0.5 - 2 * nu), f + 2 * mass])
        return np.sqrt(max(roots, key=abs) * (1 - nu**2) / (self.young * self.thickness))

    @staticmethod
    def _mode(k, r, m, is_shear, is_regular, mu, pressure_factor):
        """The six fields of the motion with the potential I0(m r), or K0(m r) if it is not regular on the axis."""
        f, df = (iv(0, m * r), m * iv(1, m * r)) if is_regular else (kv(0, m * r), -m * kv(1, m * r))
        radial, axial = (1j * k, m**2) if is_shear else (1, -1j * k)
        p = 0 * f if is_shear else pressure_factor * f
        normal = [2 * mu * radial * (m**2 * f - df / r) - p, -2j * k * mu * axial * f - p]
        return np.array([radial * df, axial * f, normal[0], mu * (axial - 1j * k * radial) * df, normal[1], p])

    def _fluid_modes(self, k, r):
        """In the velocity."""
        numbers = {False: k, True: np.sqrt(k**2 + 1j / self.viscosity)}
        return np.array([self._mode(k, r, m, shear, True, self.viscosity, -1j) for shear, m in numbers.items()])

    def _wall_modes(self, k, r):
        """In the displacement."""
        mu = self.young / (2 + 2 * self.poisson)
        lame = 2 * mu * self.poisson / (1 - 2 * self.poisson)
        numbers = {False: np.sqrt(k**2 - 1 / (lame + 2 * mu)), True: np.sqrt(k**2 - 1 / mu)}
        factor = lame / (lame + 2 * mu)
        return np.array(
            [
                self._mode(k, r, m, shear, regular, mu, factor)
                for shear, m in numbers.items()
                for regular in (True, False)
            ]
        )

    def _conditions(self, k):
        """Velocity and traction are continuous at the interface, and the outside is free."""
        inner = np.hstack([self._fluid_modes(k, 1).T[:4], -self._wall_modes(k, 1).T[:4] * [[1j], [1j], [1], [1]]])
        outer = np.hstack([np.zeros((2, 2)), self._wall_modes(k, 1 + self.thickness).T[[STRESS_RR, STRESS_RZ]]])
        return np.vstack([inner, outer])

    @cached_property
    def number(self):
        guess = self.thin_wall_number()
        return newton(lambda k: np.linalg.det(self._conditions(k)), guess, x1=1.01 * guess, tol=1e-9 * abs(guess))

    @cached_property
    def _weights(self):
        weights = np.linalg.svd(self._conditions(self.number))[2][-1].conj()
        return 1j * AMPLITUDE * weights / weights[0]

    def fluid(self, r):
        return np.tensordot(self._weights[:2], self._fluid_modes(self.number, r), 1)

    def wall(self, r):
        return np.tensordot(self._weights[2:], self._wall_modes(self.number, r), 1)


def _polynomial(variable, samples, values):
    """In Horner's form."""
    highest, *others = np.polyfit(samples, values, 7)
    return "(" * len(others) + f"{highest:.15g}" + "".join(f"*{variable}+({factor:.15g}))" for factor in others)


def _vector(wave, variable, samples, radii, radial, axial):
    """The formula of the real part of an axisymmetric wave with these profiles."""

    def formula(values):
        real, imaginary = (_polynomial(variable, samples, part) for part in (values.real, values.imag))
        phase = f"t-{wave.number.real:.15g}*z"
        return f"exp({wave.number.imag:.15g}*z)*({real}*cos({phase})-{imaginary}*sin({phase}))"

    return f"'x*{formula(radial / radii)},y*{formula(radial / radii)},{formula(axial)}'"


def exact_options(wave):
    inside, across = np.linspace(0.01, 1, 50), np.linspace(1, 1 + wave.thickness, 50)
    fluid, wall = wave.fluid(inside), wave.wall(across)
    velocity = _vector(wave, "square", inside**2, inside, fluid[RADIAL], fluid[AXIAL])
    traction = _vector(wave, "square", inside**2, inside, fluid[STRESS_RZ], fluid[STRESS_ZZ])
    displacement, rate = (_vector(wave, "depth", across - 1, across, *(factor * wall[:2])) for factor in (1, 1j))
    return (
        f"-define_square x^2+y^2 -define_depth sqrt(x^2+y^2)-1 -bc_velocity_inlet {velocity} "
        f"-bc_traction_outlet {traction} -bc_displacement_ends {displacement} -initial_velocity {velocity} "
        f"-initial_displacement {displacement} -initial_solid_velocity {rate}"
    )


def womersley(study, steps=120, percent=1, options=""):
    """Over one period, which begins a quarter of a period after the start."""
    wave = Wave()
    history = study.run("womersley", options, exact_options(wave), time_steps(2.5 * np.pi, 2 * np.pi / steps))
    time = history["time"][-steps:]

    def amplitude(column):
        return 2 * np.mean(history[column][-steps:] * np.exp(-1j * time))

    number = 1j * np.log(amplitude("late_p") / amplitude("early_p")) / 4
    study.compare("wave", "wave speed", 1 / number.real, 1 / wave.number.real, percent)
    study.compare("wave", "pressure at z = 6 over that at z = 2", *np.exp(4 * np.imag([number, wave.number])), percent)
    fluid, wall = wave.fluid(np.hypot(0.3, 0.1)), wave.wall(1.1)
    for quantity, column, exact in (
        ("pressure", "middle_p", fluid[PRESSURE]),
        ("axial velocity", "middle_uz", fluid[AXIAL]),
        ("radial displacement", "wall_dx", wall[RADIAL]),
        ("axial displacement", "wall_dz", wall[AXIAL]),
    ):
        found = amplitude(column)
        study.compare("wave", f"{quantity}: amplitude", abs(found), abs(exact * np.exp(-4j * wave.number)), percent)
        phases = np.degrees(np.angle([found, exact * np.exp(-4j * wave.number)]))
        holds = study.expect(abs(lag := phases[0] - phases[1]) <= percent / 2, f"{quantity} is {lag:.2f} degrees off")
        limit = f"{percent / 2}°" + ("" if holds else ", **missed**")
        study.row("wave", f"{quantity}: phase", *(f"{phase:.2f}°" for phase in phases), f"{lag:+.2f}°", limit)


CASES = {"womersley": womersley}
