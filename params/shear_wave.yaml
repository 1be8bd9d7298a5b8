# The shearing wave of Youdin & Johansen (2007), Appendix B: a test of the radial boundary.
disk:
  pressure_gradient: 0
dust:
  model: particles        # or fluid
  stopping_time: 1
  density_ratio: 1
grid:
  cells: [64, 64, 1]
  size: [6.283185307179586, 6.283185307179586, 1]
particles:
  per_cell: 1
initial:
  type: shear_wave
  waves: [-1, 1]          # a leading wave, k_x = -1 and k_y = 1
  amplitude: 1.0e-3       # of u_y
numerics:
  courant: 0.25           # leaves the error of the grid, with little from the time step
  orbital_advection: false  # the paper's method
time:
  end: 5
output:
  series_every: 0.05
  snapshot_every: 1
