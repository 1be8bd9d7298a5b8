# Mode linD: grains so small that the slip is tiny.
dust:
  model: particles        # or fluid
  stopping_time: 0.001
  density_ratio: 2
grid:
  cells: [32, 1, 32]      # x, y, z; the box is one wavelength
particles:
  per_cell: 25
  sharpening: continuous
initial:
  type: eigenmode
  wavenumber: [2000, 2000]  # K_x, K_z in 1/(eta r)
  amplitude: 1.0e-6
numerics:
  subcycles: auto
time:
  end: 0.2                # in 1/Omega
output:
  series_every: 0.02
  snapshot_every: 0.02
