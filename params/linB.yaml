# Mode linB of Youdin & Johansen (2007): slow growth, and so the harder test.
dust:
  model: particles        # or fluid
  stopping_time: 0.1
  density_ratio: 0.2
grid:
  cells: [32, 1, 32]      # x, y, z; the box is one wavelength
particles:
  per_cell: 25
  sharpening: continuous  # undoes the smoothing of TSC; the paper uses none or initial
initial:
  type: eigenmode
  wavenumber: [6, 6]      # K_x, K_z in 1/(eta r)
  amplitude: 1.0e-6
time:
  end: 0.2                # the paper's window, in 1/Omega
output:
  series_every: 0.02
  snapshot_every: 0.02
