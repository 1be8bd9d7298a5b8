"""The finder recovers planted clumps, and nothing else."""

import math

import numpy as np
import pytest

import streamsim
from planting import CELL, DUST_MASS, G, SIDE, STRENGTH, TIME, Planter, hill_radius
from post_helpers import sample_fixture  # noqa: F401
from streamsim.clumps.potential import IsolatedMesh

PARTICLE = DUST_MASS / 30000


@pytest.fixture(name="find")
def find_fixture(sample):
    path = sample("layer").snapshot_paths[-1]

    def find(planter, options=None, **header):
        return streamsim.find_clumps(streamsim.Snapshot(planter.write(path, **header)),
                                     **options or {})
    return find


def counts(catalogue):
    return [clump.particles for clump in catalogue.clumps]


@pytest.mark.parametrize("time", [0, TIME, 1000.1])
def test_clumps_inside_and_across_each_boundary(find, time):
    edge = SIDE / 2
    planted = [(4000, (0.02, -0.03, 0), (0.01, -0.02, 0.003)),
               (2500, (edge - 0.1 * CELL, 0.05, 0.002), (-0.02, 0.01, 0)),
               (1500, (-0.04, 0.1 * CELL - edge, 0), (0, 0, 0)),
               (900, (0.1 * CELL - edge, edge - 0.1 * CELL, -0.004), (0, 0.03, 0)),
               (500, (-16 * CELL, 8 * CELL, 0), (0, 0, 0))]  # on the corner of eight cells
    planter = Planter()
    ids = [planter.clump(*clump) for clump in planted]
    catalogue = find(planter, time=time)
    assert catalogue.masses == pytest.approx([PARTICLE * one[0] for one in planted], rel=0.05)
    assert catalogue.bound_fraction == pytest.approx(9400 / 30000, rel=0.03)
    for clump, (count, centre, velocity), own in zip(catalogue.clumps, planted, ids):
        assert clump.position == pytest.approx(centre, abs=0.1 * CELL)
        assert clump.velocity == pytest.approx(velocity, abs=1e-3)
        assert clump.hill_radius == pytest.approx(hill_radius(count * PARTICLE), rel=0.02)
        assert clump.half_mass_radius == pytest.approx(1.538 * 0.4 * CELL, rel=0.1)
        assert np.isin(own, clump.ids).mean() > 0.95


def test_only_an_unstratified_box_joins_top_and_bottom(find):
    found = {}
    for stratified in (False, True):
        planter = Planter(stratified=stratified)
        planter.clump(3000, (0, 0, SIDE / 2))
        found[stratified] = counts(find(planter))
    assert found == {False: pytest.approx([3000], rel=0.02),
                     True: pytest.approx([1500, 1500], rel=0.1)}


@pytest.mark.parametrize("width", [0, 0.15, 0.5, 0.75])
def test_clumps_from_a_point_to_three_cells_across(find, width):
    planter = Planter()
    planter.clump(3000, (0.01, 0.02, 0), width=width * CELL)
    assert counts(find(planter)) == pytest.approx([3000], rel=0.05)


def test_a_dense_but_hot_clump_is_rejected(find):
    planter = Planter()
    planter.clump(6000, (0.05, 0, 0), heat=8)
    cold = planter.clump(1000, (-0.05, 0, 0))
    (clump,) = find(planter).clumps
    assert np.isin(cold, clump.ids).mean() > 0.95


def test_binding_is_judged_with_softened_gravity(find):
    """Unsoftened, so small a ball would hold particles that are four times as fast."""
    found = []
    for over_escape in (0.85, 1.15):
        planter = Planter()
        speed = over_escape * math.sqrt(2 * 1.14 * G * 3000 * PARTICLE / CELL)
        directions = planter.ball(3000, 1)
        directions /= np.linalg.norm(directions, axis=1)[:, None]
        planter.add(0, planter.ball(3000, 0.04 * CELL), speed * directions)
        found.append(counts(find(planter)))
    assert found == [pytest.approx([3000], rel=0.02), []]


@pytest.mark.parametrize("over_roche, expected", [(0.7, []), (1.5, []), (5, [6000])])
def test_a_cold_ball_must_be_well_above_the_roche_density(find, over_roche, expected):
    planter = Planter()
    planter.add(0, planter.ball(6000, hill_radius(6000 * PARTICLE) / over_roche**(1 / 3)), 0)
    assert counts(find(planter)) == pytest.approx(expected, rel=0.05)


def test_the_tide_takes_what_lies_beyond_the_hill_radius(find):
    planter = Planter()
    planter.clump(4000, (0, 0, 0))
    radius = hill_radius(4000 * PARTICLE)
    near = planter.add((0.7 * radius, 0, 0), np.zeros((60, 3)), 0)
    far = planter.add((0, 1.2 * radius, 0), np.zeros((60, 3)), 0)
    (clump,) = find(planter).clumps
    assert np.isin(near, clump.ids).all() and not np.isin(far, clump.ids).any()


def test_the_shear_counts_towards_a_particle_s_speed(find):
    """Outside the clump the flow runs backwards, so a backward speed is the larger in truth."""
    planter = Planter()
    planter.clump(8000, (0, 0, 0))
    x = 0.8 * hill_radius(8000 * PARTICLE)
    speed = math.sqrt(2 * G * 8000 * PARTICLE / x)
    forward, backward = (planter.add((x, 0, 0), np.zeros((60, 3)), (0, sign * speed, 0))
                         for sign in (1.07, -0.93))
    (clump,) = find(planter).clumps
    assert np.isin(forward, clump.ids).all() and not np.isin(backward, clump.ids).any()


@pytest.mark.parametrize("width, tilt", [(0.2, 0), (0.6, 0), (0.3, 1 / 3.375)])
def test_a_dense_filament_is_no_clump_but_may_hold_one(find, width, tilt):
    """The tilted one closes on itself across the sheared boundary."""
    planter = Planter()
    offsets = planter.random.normal(0, width * CELL, (15000, 3))
    along = planter.random.uniform(-0.5, 0.5, 15000) * SIDE * (1 / tilt if tilt else 1)
    planter.add(0, offsets + along[:, None] * np.array([-tilt, 1, 0]), 0)
    core = planter.clump(8000, (0, 0, 0))
    (clump,) = find(planter).clumps
    assert np.isin(core, clump.ids).mean() > 0.98


def test_the_dust_around_a_clump_is_not_counted(find):
    planter = Planter()
    planter.clump(3000, (0, 0, 0), width=0.25 * CELL)
    # At a quarter of the Roche density, the Hill sphere holds a quarter of the clump's mass.
    planter.add(0, planter.ball(3000 * 2, 2 * hill_radius(3000 * PARTICLE)), 0)
    assert counts(find(planter)) == pytest.approx([3000], rel=0.05)


def test_a_small_clump_stands_out_from_dust_at_half_the_roche_density(find):
    planter = Planter()
    own = planter.clump(400, (0, 0, 0))
    planter.add(0, planter.ball(400 * 32, 4 * hill_radius(400 * PARTICLE)), 0)
    (clump,) = find(planter).clumps
    assert np.isin(own, clump.ids).mean() > 0.9


@pytest.mark.parametrize("distance, speed, expected", [
    (1.8, 0, [4000, 2000]), (0.6, 0.01, [6000]),
    (0.6, 0.15, [4000, 2000]), (0, 0.15, [4000, 2000])])
def test_neighbours_are_one_clump_only_if_bound_to_each_other(find, distance, speed, expected):
    planter = Planter()
    planter.clump(4000, (0, 0, 0))
    planter.clump(2000, (distance * hill_radius(4000 * PARTICLE), 0, 0), (0, speed, 0))
    assert counts(find(planter)) == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize("obliquity", [0, 40, 150])
def test_spin_and_obliquity_of_a_rigid_rotator(find, obliquity):
    planter = Planter()
    axis = np.array([math.sin(math.radians(obliquity)), 0, math.cos(math.radians(obliquity))])
    offsets = planter.ball(8000, CELL)
    planter.add((SIDE / 2, 0.03, 0), offsets,
                planter.from_inertial(offsets, np.cross(2 * axis, offsets)) + (0.02, 0.01, 0))
    (clump,) = find(planter).clumps
    expected = 2 / 5 * 8000 * PARTICLE * CELL**2 * 2
    assert clump.spin / expected == pytest.approx(axis, abs=0.04)
    assert clump.obliquity == pytest.approx(obliquity, abs=2)


def test_species_count_by_mass_and_test_particles_not_at_all(find):
    planter = Planter(counts=(20000, 10000, 5000), shares=(0.25, 0.75, 0))
    planter.clump(3500, (0, 0, 0), species=np.repeat([0, 1, 2], [2000, 1000, 500]))
    (clump,) = find(planter).clumps
    assert clump.mass == pytest.approx(0.1 * DUST_MASS, rel=0.03)
    assert clump.species_shares == pytest.approx([0.25, 0.75, 0], abs=0.01)
    assert clump.particles == pytest.approx(3000, rel=0.03)


def test_the_hill_radius_follows_the_ramp_and_the_shear(find):
    planter = Planter()
    planter.clump(3000, (0, 0, 0))
    (clump,) = find(planter, disk={"shear": 1}, self_gravity={
        "strength": 4 * STRENGTH, "start": TIME - 1, "ramp": 4}).clumps
    assert clump.hill_radius == pytest.approx((G * clump.mass / 2)**(1 / 3))


@pytest.mark.parametrize("options, expected", [
    ({}, [3000]), ({"min_hill_radius": 0.5}, [3000, 50]), ({"min_hill_radius": 2.5}, [3000]),
    ({"min_hill_radius": 4}, []), ({"min_hill_radius": 0.5, "min_particles": 60}, [3000])])
def test_the_least_clump(find, options, expected):
    planter = Planter()
    planter.clump(3000, (0, 0, 0))
    planter.clump(50, (0.05, 0, 0), width=0.1 * CELL)
    assert counts(find(planter, options)) == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize("spacing", [(1, 1, 1), (1, 2, 0.5)])
def test_the_potential_of_a_point_is_newton_s_from_a_few_cells_out(spacing):
    probes = np.array([[0.3, 0.1, -0.2], [8.3, 0, 0], [0, -10, 1], [-4, 4, 4.4]])
    potential = IsolatedMesh(probes, np.array(spacing, float)).potential(np.array([2.0, 0, 0, 0]))
    assert potential[1:] == pytest.approx(-2 / np.linalg.norm(probes[1:] - probes[0], axis=1),
                                          rel=0.02)
    assert potential[0] == pytest.approx(-2 * 1.1, rel=0.15)


@pytest.mark.parametrize("run", ["xyz", "layer"])
def test_the_particles_masses_add_up_to_the_simulator_s_density(sample, run):
    snapshot = streamsim.Run(sample(run).folder).snapshot()
    parameters = snapshot.parameters
    found = np.bincount(snapshot.particles("species")["species"])
    assert found.tolist() == parameters.particle_counts
    volume = math.prod(parameters.size.values())
    assert found * parameters.particle_masses == pytest.approx(
        [snapshot.field("rho_p", species).mean() * volume for species in range(len(found))])
