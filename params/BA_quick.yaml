# BA.yaml on a coarse grid: clumps in well under a minute.
dust:
  model: particles
  stopping_time: 1
  density_ratio: 0.2
grid:
  cells: [128, 1, 128]
  size: [2, 2, 2]  # in H
particles:
  per_cell: 1
  placement: random  # its noise seeds the instability
initial:
  type: equilibrium
numerics:
  subcycles: auto
time:
  end: 50 orbits
output:
  series_every: 0.1 orbits
  snapshot_every: 1 orbits
