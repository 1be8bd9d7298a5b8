# The two-species mode lin3 of Benitez-Llambay, Krapp & Pessah (2019).
dust:
  model: particles        # or fluid
  stopping_time: [0.0425, 0.1]
  density_ratio: [1, 0.5]
grid:
  cells: [32, 1, 32]      # x, y, z; the box is one wavelength
particles:
  per_cell: 25            # of each species
  sharpening: continuous  # undoes the smoothing of TSC
initial:
  type: eigenmode
  wavenumber: [50, 50]    # K_x, K_z in 1/(eta r)
  amplitude: 1.0e-6
time:
  end: 0.2                # in 1/Omega
output:
  series_every: 0.02
  snapshot_every: 0.02
