# The stratified problem that the Streaming Instability Code Comparison has drafted. For half its
# resolution: --set 'grid.cells=[512,1,256]'
disk:
  stratified: true
  vertical_boundary: reflecting
dust:
  model: particles
  stopping_time: 0.3
  metallicity: 0.01
grid:
  cells: [1024, 1, 512]
  size: [0.8, 0.8, 0.4]   # in H
particles:
  per_cell: 0.5
  placement: random
initial:
  type: layer
  scale_height: 0.025
numerics:
  subcycles: auto
time:
  end: 100 orbits
output:
  series_every: 0.1 orbits
  profile_every: 0.1 orbits
  snapshot_every: 10 orbits
