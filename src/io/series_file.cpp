#include "streamsim/io/series_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <fstream>
#include <sstream>

namespace streamsim {
namespace {

std::vector<std::string> split_at_commas(const std::string& line) {
  std::vector<std::string> cells;
  std::istringstream stream(line);
  for (std::string cell; std::getline(stream, cell, ',');) cells.push_back(cell);
  return cells;
}

/// Doubles get the fewest digits that read back exactly.
template <class Cell>
std::string csv_line(const std::vector<Cell>& cells) {
  return fmt::format("{}\n", fmt::join(cells, ","));
}

}  // namespace

Series read_series(const fs::path& path) {
  Series series;
  std::ifstream file(path);
  // A last line with no newline was cut short.
  for (std::string line; std::getline(file, line) && !file.eof();) {
    if (line.ends_with('\r')) line.pop_back();
    const std::vector<std::string> cells = split_at_commas(line);
    if (series.names.empty()) {
      series.names = cells;
    } else if (cells.size() == series.names.size()) {
      std::vector<double>& row = series.rows.emplace_back();
      for (const std::string& cell : cells) row.push_back(std::strtod(cell.c_str(), nullptr));
    }
  }
  return series;
}

SeriesFile::SeriesFile(fs::path path, double time) : path_(std::move(path)) {
  Series series = read_series(path_);
  if (series.names.empty()) return;
  std::erase_if(series.rows, [&](const std::vector<double>& row) { return row.front() > time; });
  rewrite(series);
}

void SeriesFile::rewrite(const Series& series) {
  std::string text = csv_line(series.names);
  for (const std::vector<double>& row : series.rows) text += csv_line(row);
  write_whole_file(path_, text);
  names_ = series.names;
  file_.emplace(path_, O_WRONLY | O_APPEND);
}

void SeriesFile::append(const Row& row) {
  std::vector<std::string> names;
  std::vector<double> values;
  for (const auto& [name, value] : row) {
    names.push_back(name);
    values.push_back(value);
  }
  if (names != names_) {  // a new file, or one from a release with other columns
    const Series old = read_series(path_);
    Series series{names, std::vector<std::vector<double>>(old.rows.size())};
    for (const std::string& name : names) {
      const auto column = std::size_t(std::ranges::find(old.names, name) - old.names.begin());
      for (std::size_t n = 0; n < old.rows.size(); ++n)
        series.rows[n].push_back(column < old.names.size() ? old.rows[n][column] : NAN);
    }
    rewrite(series);
  }
  file_->append(csv_line(values));
}

void SeriesFile::sync() const {
  if (file_) file_->sync();
}

}  // namespace streamsim
