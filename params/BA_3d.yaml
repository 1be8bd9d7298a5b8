# BA.yaml in three dimensions, with shear, sized for a laptop.
dust:
  model: particles
  stopping_time: 1
  density_ratio: 0.2
grid:
  cells: [64, 64, 64]
  size: [1, 1, 1]  # in H
particles:
  per_cell: 1
  placement: random  # its noise seeds the instability
initial:
  type: equilibrium
numerics:
  subcycles: auto
time:
  end: 30 orbits
output:
  series_every: 0.1 orbits
  snapshot_every: 2 orbits
