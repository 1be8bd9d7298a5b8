#include "streamsim/diagnostics/verdict.hpp"

#include <numeric>

#include "streamsim/setup/waves.hpp"

namespace streamsim {
namespace {

double logarithmic_slope(const std::vector<double>& times, const std::vector<double>& values) {
  const double mean_time = std::reduce(times.begin(), times.end()) / double(times.size());
  double covariance = 0, variance = 0;
  for (std::size_t n = 0; n < times.size(); ++n) {
    covariance += (times[n] - mean_time) * std::log(values[n] / values[0]);
    variance += (times[n] - mean_time) * (times[n] - mean_time);
  }
  return covariance / variance;
}

}  // namespace

GrowthRates fit_growth_rates(const Parameters& parameters, const Series& series) {
  GrowthRates rates{seeded_eigenmode(parameters).omega.imag(), {}};
  const std::string prefix = "amp_";
  for (const std::string& name : series.names) {
    if (!name.starts_with(prefix)) continue;
    rates.measured.emplace_back(name.substr(prefix.size()),
                                logarithmic_slope(series.column("time"), series.column(name)));
  }
  return rates;
}

Row shearing_wave_errors(const Parameters& parameters, const Series& series) {
  const std::vector<WaveAmplitudes> exact =
      evolve(seeded_shearing_wave(parameters), series.column("time"));
  Row errors;
  const auto compare = [&](const std::string& name, auto&& exact_amplitude) {
    const std::vector<double> modulus = series.column("amp_" + name),
                              phase = series.column("phase_" + name);
    double peak = 0, error = 0;
    for (std::size_t n = 0; n < exact.size(); ++n) {
      const Complex expected = exact_amplitude(exact[n]);
      peak = std::max(peak, std::abs(expected));
      error = std::max(error, std::abs(std::polar(modulus[n], phase[n]) - expected));
    }
    if (peak > 0) errors.emplace_back(name, error / peak);
  };
  constexpr int in_plane = 3;  // the density, and the velocity in x and y
  for (int c = 0; c < in_plane; ++c)
    compare(gas_names[c], [&](const WaveAmplitudes& wave) { return wave.gas[c]; });
  const int species = int(parameters.dust.stopping_time.size());
  for (int s = 0; s < species; ++s) {
    for (int c = 0; c < in_plane; ++c) {
      compare(dust_names[c] + (species > 1 ? species_suffix(s) : ""),
              [&](const WaveAmplitudes& wave) { return wave.dust[s][c]; });
    }
  }
  return errors;
}

}  // namespace streamsim
