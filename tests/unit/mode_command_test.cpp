#include "streamsim/cli/mode_command.hpp"

#include <gtest/gtest.h>

#include <nlohmann/json.hpp>
#include <sstream>
#include <string>
#include <vector>

#include "streamsim/config/errors.hpp"
#include "streamsim/theory/eigenmode.hpp"

namespace streamsim {
namespace {

std::string mode_output(const ModeOptions& options) {
  std::ostringstream out;
  mode_command(options, out);
  return out.str();
}

struct ModeCsv {
  std::string header;
  std::vector<std::vector<double>> rows;
};

ModeCsv mode_csv(const ModeOptions& options) {
  std::istringstream lines(mode_output(options));
  ModeCsv csv;
  std::getline(lines, csv.header);
  for (std::string line; std::getline(lines, line);) {
    std::istringstream cells(line);
    auto& row = csv.rows.emplace_back();
    for (std::string cell; std::getline(cells, cell, ',');) row.push_back(std::stod(cell));
  }
  return csv;
}

TEST(ModeCommand, PrintsATable) {
  ModeOptions options{"0.1", "3", "30", "+30"};
  const std::string table = mode_output(options);
  for (const char* part : {"growth rate   0.4190091323", "frequency     0.3480181522", "w_z"}) {
    EXPECT_NE(table.find(part), std::string::npos) << table;
  }
  options.as_published = true;
  EXPECT_NE(mode_output(options).find("0.419020"), std::string::npos);
}

TEST(ModeCommand, PrintsJsonInFullPrecision) {
  const auto json = nlohmann::json::parse(
      mode_output({"0.0425, 0.1", "1,0.5", "50", "40", "0.1", "1", false, true}));
  const Eigenmode mode =
      fastest_mode({.pressure_gradient = 0.1, .shear = 1}, {{0.0425, 1}, {0.1, 0.5}}, 50, 40);
  const auto component = [&](const char* name) {
    const auto& parts = json.at("eigenvector").at(name);
    return Complex(parts.at(0).get<double>(), parts.at(1).get<double>());
  };
  EXPECT_EQ(json.at("growth_rate").get<double>(), mode.omega.imag());
  EXPECT_EQ(json.at("frequency").get<double>(), mode.omega.real());
  EXPECT_EQ(json.at("eigenvector").size(), 12U);
  EXPECT_EQ(component("rho_g"), mode.amplitudes.gas[0]);
  EXPECT_EQ(component("rho_p"), 1.0);
  EXPECT_EQ(component("w_y_1"), mode.amplitudes.dust[1][2]);
}

TEST(ModeCommand, ScansTheProductOfLogarithmicRanges) {
  const auto [header, rows] = mode_csv({"0.1", "3", "1:100:3", "30:3:2"});
  EXPECT_EQ(header, "stopping_time,density_ratio,kx,kz,pressure_gradient,growth_rate,frequency");
  std::vector<std::vector<double>> expected;
  for (const double K_x : {1, 10, 100}) {
    for (const double K_z : {30, 3}) {
      const Complex omega = fastest_mode({}, {{0.1, 3}}, K_x, K_z).omega;
      expected.push_back({0.1, 3, K_x, K_z, 0.05, omega.imag(), omega.real()});
    }
  }
  EXPECT_EQ(rows, expected);
}

TEST(ModeCommand, ScansOneOfSeveralSpeciesAndTheShear) {
  const auto [header, rows] =
      mode_csv({"0.0425,0.01:0.1:2", "1,0.5", "50", "50", "0.05", "1:1.5:2"});
  EXPECT_TRUE(header.ends_with(",frequency,stopping_time_1,density_ratio_1,shear")) << header;
  ASSERT_EQ(rows.size(), 4U);
  EXPECT_NEAR(rows[3][5], 0.3027262829, 1e-10);
  EXPECT_EQ(std::vector(rows[0].begin() + 7, rows[0].end()), (std::vector{0.01, 0.5, 1.0}));
}

TEST(ModeCommand, RefusesBadValuesByTheirFlagAndPrintsNothing) {
  const std::vector<std::pair<ModeOptions, std::string>> cases{
      {{"0", "3", "30", "30"}, "--stopping-time: must be above 0"},
      {{"0.1,", "3", "30", "30"}, "--stopping-time: cannot read ''"},
      {{"0.1", "-1", "30", "30"}, "--density-ratio: must be 0 or more"},
      {{"0.1,1", "3", "30", "30"}, "--density-ratio: give one value per species"},
      {{"0.1", "3", "30x", "30"}, "--kx: cannot read '30x'"},
      {{"0.1", "3", "1,2", "30"}, "--kx: cannot read '1,2'"},
      {{"0.1", "3", "1:10", "30"}, "--kx: cannot read '1:10'"},
      {{"0.1", "3", "1:10:1", "30"}, "--kx: in '1:10:1', N must"},
      {{"0.1", "3", "1:10:2.5", "30"}, "--kx: in '1:10:2.5', N must"},
      {{"0.1", "3", "30", "0:10:5"}, "--kz: the scan '0:10:5' is logarithmic"},
      {{"0.1", "3", "30", "-1:10:5"}, "--kz: the scan '-1:10:5' is logarithmic"},
      {{"0.1", "3", "30", "nan"}, "--kz: cannot read 'nan'"},
      {{"0.1", "3", "0", "0"}, "--kx and --kz: both are 0"},
      {{"0.1", "3", "30", "30", "0"}, "--pressure-gradient: cannot be 0"},
      {{"0.1", "3", "30", "30", "0.05", "1e999"}, "--shear: cannot read '1e999'"},
      {{"0.1", "3", "1:10:5", "30", "0.05", "1.5", false, true}, "--json: a scan prints CSV"}};
  for (const auto& [options, opening] : cases) {
    std::ostringstream out;
    try {
      mode_command(options, out);
      ADD_FAILURE() << "not refused: " << opening;
    } catch (const InputError& error) {
      EXPECT_TRUE(std::string(error.what()).starts_with(opening)) << error.what();
    }
    EXPECT_EQ(out.str(), "");
  }
}

}  // namespace
}  // namespace streamsim
