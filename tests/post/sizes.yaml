# Twenty species that stay in their drift equilibrium.
grid: {cells: [6, 1, 4], size: [0.2, 0.2, 0.2]}
size_distribution: {stopping_time: [0.01, 0.1], species: 20}
dust: {model: particles, density_ratio: 2}
initial: {type: equilibrium}
time: {end: 0.5}
output: {snapshot_every: 0.25, track_every: 0.1}
