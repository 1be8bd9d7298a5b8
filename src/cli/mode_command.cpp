#include "streamsim/cli/mode_command.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <optional>
#include <ostream>
#include <string_view>
#include <utility>
#include <vector>

#include "streamsim/config/errors.hpp"
#include "streamsim/theory/eigenmode.hpp"

namespace streamsim {
namespace {

/// One number, or a scan LO:HI:N that stands at one of its steps.
struct ModeValue {
  double low = 0;
  double high = 0;
  Index count = 1;
  Index step = 0;

  [[nodiscard]] bool scanned() const { return count > 1; }
  [[nodiscard]] double value() const {
    if (step == 0) return low;
    if (step == count - 1) return high;
    const double first = std::log10(std::abs(low));
    const double last = std::log10(std::abs(high));
    return std::copysign(std::pow(10.0, first + (last - first) * step / (count - 1)), low);
  }
};

/// The numbers that the flags gave.
struct ModeRequest {
  std::vector<ModeValue> tau_s, epsilon;
  ModeValue K_x, K_z, Pi, q;
  DragOnGas drag = DragOnGas::exact;
};

[[noreturn]] void refuse_mode_flag(std::string_view flag, std::string_view fault) {
  throw InputError(fmt::format("{}: {}", flag, fault));
}

std::vector<std::string_view> split_flag_text(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (auto end = text.find(separator); end != std::string_view::npos; end = text.find(separator)) {
    parts.push_back(text.substr(0, end));
    text.remove_prefix(end + 1);
  }
  parts.push_back(text);
  return parts;
}

template <class Number>
std::optional<Number> parse_flag_number(std::string_view text) {
  while (text.starts_with(' ')) text.remove_prefix(1);
  while (text.ends_with(' ')) text.remove_suffix(1);
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  Number number{};
  const char* const end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, number);
  if (error != std::errc() || stop != end || !std::isfinite(number)) return std::nullopt;
  return number;
}

ModeValue parse_mode_value(std::string_view flag, std::string_view text) {
  if (const auto number = parse_flag_number<double>(text)) return {*number, *number};

  const auto parts = split_flag_text(text, ':');
  const bool is_scan = parts.size() == 3;
  const auto low = is_scan ? parse_flag_number<double>(parts[0]) : std::nullopt;
  const auto high = is_scan ? parse_flag_number<double>(parts[1]) : std::nullopt;
  if (!low || !high) {
    refuse_mode_flag(flag, fmt::format("cannot read '{}': write one finite number, or a scan "
                                       "LO:HI:N such as 0.1:10:21",
                                       text));
  }
  const auto count = parse_flag_number<Index>(parts[2]);
  if (!count || *count < 2) {
    refuse_mode_flag(flag, fmt::format("in '{}', N must be a whole number, 2 or more", text));
  }
  if (*low == 0 || *high == 0 || (*low < 0) != (*high < 0)) {
    refuse_mode_flag(flag, fmt::format("the scan '{}' is logarithmic, so LO and HI must have the "
                                       "same sign and cannot be 0",
                                       text));
  }
  return {*low, *high, *count};
}

std::vector<ModeValue> parse_mode_list(std::string_view flag, std::string_view text) {
  std::vector<ModeValue> values;
  for (const auto part : split_flag_text(text, ',')) values.push_back(parse_mode_value(flag, part));
  return values;
}

ModeRequest parse_mode_request(const ModeOptions& options) {
  ModeRequest request{.tau_s = parse_mode_list("--stopping-time", options.stopping_time),
                      .epsilon = parse_mode_list("--density-ratio", options.density_ratio),
                      .K_x = parse_mode_value("--kx", options.kx),
                      .K_z = parse_mode_value("--kz", options.kz),
                      .Pi = parse_mode_value("--pressure-gradient", options.pressure_gradient),
                      .q = parse_mode_value("--shear", options.shear),
                      .drag = options.as_published ? DragOnGas::as_published : DragOnGas::exact};

  // A scan keeps its sign, so its first value speaks for all.
  for (const ModeValue& tau_s : request.tau_s) {
    if (tau_s.low > 0) continue;
    refuse_mode_flag("--stopping-time", fmt::format("must be above 0, not {}", tau_s.low));
  }
  for (const ModeValue& epsilon : request.epsilon) {
    if (epsilon.low >= 0) continue;
    refuse_mode_flag("--density-ratio", fmt::format("must be 0 or more, not {}", epsilon.low));
  }
  if (request.epsilon.size() != request.tau_s.size()) {
    refuse_mode_flag("--density-ratio",
                     fmt::format("give one value per species: --stopping-time has {}, this has {}",
                                 request.tau_s.size(), request.epsilon.size()));
  }
  if (request.K_x.low == 0 && request.K_z.low == 0) {
    refuse_mode_flag("--kx and --kz", "both are 0, which is no wave: give one another value");
  }
  if (request.Pi.low == 0) {
    refuse_mode_flag("--pressure-gradient",
                     "cannot be 0, as it sets the unit of length eta r: 0.05 is usual");
  }
  return request;
}

Eigenmode requested_mode(const ModeRequest& request) {
  std::vector<Species> species;
  species.reserve(request.tau_s.size());
  for (std::size_t s = 0; s < request.tau_s.size(); ++s) {
    species.push_back({request.tau_s[s].value(), request.epsilon[s].value()});
  }
  const Disk disk{.pressure_gradient = request.Pi.value(), .shear = request.q.value()};
  return fastest_mode(disk, species, request.K_x.value(), request.K_z.value(), request.drag);
}

/// rho_p for the first species, then rho_p_1, ...
std::string name_for_species(const std::string& name, std::size_t species) {
  return species == 0 ? name : fmt::format("{}_{}", name, species);
}

std::vector<std::pair<std::string, Complex>> named_eigenvector(const Eigenmode& mode) {
  std::vector<std::pair<std::string, Complex>> components;
  for (std::size_t i = 0; i < gas_names.size(); ++i) {
    components.emplace_back(gas_names[i], mode.amplitudes.gas[i]);
  }
  for (std::size_t s = 0; s < mode.amplitudes.dust.size(); ++s) {
    for (std::size_t i = 0; i < dust_names.size(); ++i) {
      components.emplace_back(name_for_species(dust_names[i], s), mode.amplitudes.dust[s][i]);
    }
  }
  return components;
}

void print_mode_table(const Eigenmode& mode, std::ostream& out) {
  out << fmt::format("growth rate  {: .10g} Omega{}\n", mode.omega.imag(),
                     mode.omega.imag() < 0 ? " (the least damped mode)" : "")
      << fmt::format("frequency    {: .10g} Omega\n\n", mode.omega.real())
      << "Eigenvector (densities over their means, velocities in eta v_K):\n"
      << fmt::format("{:<10}{:>18}{:>18}\n", "", "real", "imaginary");
  for (const auto& [name, f] : named_eigenvector(mode)) {
    out << fmt::format("{:<10}{:>+18.10f}{:>+18.10f}\n", name, f.real(), f.imag());
  }
}

void print_mode_json(const Eigenmode& mode, std::ostream& out) {
  std::vector<std::string> members;
  for (const auto& [name, f] : named_eigenvector(mode)) {
    members.push_back(fmt::format(R"("{}": [{}, {}])", name, f.real(), f.imag()));
  }
  out << fmt::format(R"({{"growth_rate": {}, "frequency": {}, "eigenvector": {{{}}}}})",
                     mode.omega.imag(), mode.omega.real(), fmt::join(members, ", "))
      << '\n';
}

/// The request's scans, from the one that varies fastest to the slowest.
std::vector<ModeValue*> mode_scans(ModeRequest& request) {
  std::vector<ModeValue*> scans;
  for (ModeValue& tau_s : request.tau_s) scans.push_back(&tau_s);
  for (ModeValue& epsilon : request.epsilon) scans.push_back(&epsilon);
  scans.insert(scans.end(), {&request.K_x, &request.K_z, &request.Pi, &request.q});
  std::erase_if(scans, [](const ModeValue* value) { return !value->scanned(); });
  std::reverse(scans.begin(), scans.end());
  return scans;
}

/// Counts like an odometer; false once every combination has been visited.
bool advance_mode_scans(const std::vector<ModeValue*>& scans) {
  for (ModeValue* scan : scans) {
    if (++scan->step < scan->count) return true;
    scan->step = 0;
  }
  return false;
}

void print_mode_csv_row(const ModeRequest& request, bool with_header, std::ostream& out) {
  const Complex omega = requested_mode(request).omega;
  std::vector<std::string> names;
  std::vector<double> values;
  const auto column = [&](const std::string& name, double value) {
    names.push_back(name);
    values.push_back(value);
  };
  const auto species_columns = [&](std::size_t s) {
    column(name_for_species("stopping_time", s), request.tau_s[s].value());
    column(name_for_species("density_ratio", s), request.epsilon[s].value());
  };
  species_columns(0);
  column("kx", request.K_x.value());
  column("kz", request.K_z.value());
  column("pressure_gradient", request.Pi.value());
  column("growth_rate", omega.imag());
  column("frequency", omega.real());
  for (std::size_t s = 1; s < request.tau_s.size(); ++s) species_columns(s);
  if (request.q.scanned()) column("shear", request.q.value());

  if (with_header) out << fmt::format("{}\n", fmt::join(names, ","));
  out << fmt::format("{}\n", fmt::join(values, ","));
}

}  // namespace

void mode_command(const ModeOptions& options, std::ostream& out) {
  ModeRequest request = parse_mode_request(options);
  const std::vector<ModeValue*> scans = mode_scans(request);
  if (scans.empty()) {
    (options.json ? print_mode_json : print_mode_table)(requested_mode(request), out);
    return;
  }
  if (options.json) {
    refuse_mode_flag("--json", "a scan prints CSV: drop --json, or give single values");
  }
  print_mode_csv_row(request, /*with_header=*/true, out);
  while (out && advance_mode_scans(scans)) print_mode_csv_row(request, /*with_header=*/false, out);
}

}  // namespace streamsim
