"""Figures 1 and 2: the growth rates of linear theory."""

import itertools
from typing import Any

import numpy as np

from ..drawing import colour, number_short_log_axis, panel_grid
from ..units import Array
from .bench import Bench, Result

STOPPING_TIMES = (1.0, 0.1)
DENSITY_RATIOS = (0.2, 1.0, 3.0)
SLOWEST_SHOWN = 1e-4
LARGE_KZ = 1e5  # stands for the paper's limit K_z >> K_x


def growth_maps(bench: Bench) -> Result:
    count = 17 if bench.quick else 121
    wavenumbers = f"0.1:1000:{count}"
    figure, all_axes = panel_grid(6, 3, 3.1, 2.9, sharex=True, sharey=True)
    peaks = []
    for axes, (tau, ratio) in zip(all_axes, itertools.product(STOPPING_TIMES, DENSITY_RATIOS)):
        table = bench.simulator.scan(stopping_time=tau, density_ratio=ratio, kx=wavenumbers,
                                     kz=wavenumbers)
        kx, kz, rate = (table[name].reshape(count, count) for name in ("kx", "kz", "growth_rate"))
        bands = axes.contourf(kx, kz, np.log10(np.maximum(rate, SLOWEST_SHOWN / 2)),
                              levels=np.arange(np.log10(SLOWEST_SHOWN), 0.1, 0.5),
                              cmap="viridis_r", extend="min")
        if rate.min() < 0:
            axes.contourf(kx, kz, rate, levels=[rate.min(), 0], colors="white", hatches=[".."])
        axes.set(xscale="log", yscale="log", xlabel=r"$K_x = k_x \eta r$",
                 ylabel=r"$K_z = k_z \eta r$")
        axes.set_title(rf"$\tau_\mathrm{{s}}$ = {tau:g}, $\epsilon$ = {ratio:g}", fontsize=11)
        axes.label_outer()
        fastest = int(table["growth_rate"].argmax())
        peaks.append({name: float(values[fastest]) for name, values in table.items()})
    figure.colorbar(bands, ax=all_axes, label=r"$\log_{10}(s/\Omega)$", pad=0.02, aspect=30)
    return Result(figure, {"peaks": peaks})


def peak_growth(bench: Bench) -> Result:
    figure, (rate_axes, kx_axes, speed_axes) = panel_grid(3, 3, 3.2, 3.1)
    numbers: dict[str, Any] = {}
    for index, tau in enumerate(STOPPING_TIMES):
        peak = _fastest_over_kx(bench, tau)
        style = {"color": colour(index), "linestyle": ("-", "--")[index],
                 "label": rf"$\tau_\mathrm{{s}}$ = {tau:g}"}
        rate_axes.loglog(peak["density_ratio"], peak["growth_rate"], **style)
        kx_axes.loglog(peak["density_ratio"], peak["kx"], **style)
        speed_axes.semilogx(peak["density_ratio"], peak["phase_speed"], **style)
        numbers[f"{tau:g}"] = {name: values.tolist() for name, values in peak.items()}
    speed_axes.set_yscale("symlog", linthresh=0.01)
    speed_axes.axhline(0, color="0.5", linewidth=0.8)
    for axes, label in ((rate_axes, r"peak growth rate $s$ [$\Omega$]"),
                        (kx_axes, r"fastest $K_x = k_x \eta r$"),
                        (speed_axes, r"phase speed $\omega_\Re/k_x$ [$\eta v_\mathrm{K}$]")):
        axes.set(xlabel=r"$\epsilon = \rho_\mathrm{p}/\rho_\mathrm{g}$", ylabel=label)
        axes.margins(x=0)
        axes.grid(alpha=0.25)
    number_short_log_axis(rate_axes.yaxis)
    rate_axes.legend()
    return Result(figure, numbers)


def _fastest_over_kx(bench: Bench, tau: float) -> dict[str, Array]:
    ratios, wavenumbers = (9, 61) if bench.quick else (81, 401)
    table = bench.simulator.scan(stopping_time=tau, density_ratio=f"0.1:10:{ratios}",
                                 kx=f"0.5:3000:{wavenumbers}", kz=LARGE_KZ)
    fastest = (table["growth_rate"].reshape(ratios, wavenumbers).argmax(1)
               + wavenumbers * np.arange(ratios))
    peak = {name: table[name][fastest] for name in ("density_ratio", "kx", "growth_rate")}
    return {**peak, "phase_speed": table["frequency"][fastest] / peak["kx"]}
