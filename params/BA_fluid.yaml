# Problem BA with the dust as a fluid, as the fluid codes of the Streaming Instability Code
# Comparison run it. Compare BA.yaml.
dust:
  model: fluid
  stopping_time: 1
  density_ratio: 0.2
grid:
  cells: [512, 1, 512]
  size: [2, 2, 2]  # in H
initial:
  type: equilibrium
  noise: 0.01      # in the velocities; it seeds the instability
numerics:
  subcycles: auto
time:
  end: 100 orbits
output:
  series_every: 0.1 orbits
  snapshot_every: 5 orbits
