# A run of a dozen steps, in which every variable changes. Tests vary it with --set.
grid:
  cells: [8, 1, 8]
  size: [1, 1, 1]
dust:
  model: particles
  stopping_time: 0.3
  density_ratio: 1
particles:
  placement: random
initial:
  type: equilibrium
  noise: 0.01
time:
  end: 1
output:
  snapshot_every: 0.5
  series_every: 0.25
