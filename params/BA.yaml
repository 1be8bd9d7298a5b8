# Problem BA of the Streaming Instability Code Comparison (Baronett et al. 2026): marginally
# coupled dust gathers into long filaments.
dust:
  model: particles
  stopping_time: 1
  density_ratio: 0.2
grid:
  cells: [512, 1, 512]
  size: [2, 2, 2]  # in H
particles:
  per_cell: 1
  placement: random  # its noise seeds the instability
initial:
  type: equilibrium
numerics:
  subcycles: auto
time:
  end: 100 orbits
output:
  series_every: 0.1 orbits
  snapshot_every: 5 orbits
