#include "streamsim/config/scalars.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cerrno>
#include <charconv>
#include <cmath>
#include <cstdlib>
#include <optional>

#include "streamsim/config/faults.hpp"
#include "streamsim/config/text.hpp"

namespace streamsim::config {
namespace {

bool is_decimal_digit(char c) { return c >= '0' && c <= '9'; }

/// Drops what from_chars does not know: a leading +, Fortran's d, and the _ in 1_000.
std::string standard_number(std::string_view text) {
  const std::string given = folded(text);
  std::string number;
  for (std::size_t i = 0; i < given.size(); ++i) {
    const bool digit_before = i > 0 && is_decimal_digit(given[i - 1]);
    const bool digit_after = is_decimal_digit(given[i + 1]);
    if (given[i] == '+' && i == 0 && given[1] != '-') continue;
    if (given[i] == '_' && digit_before && digit_after) continue;
    number += given[i] == 'd' ? 'e' : given[i];
  }
  return number;
}

template <class Integer>
std::errc convert_integer(std::string_view text, Integer& value) {
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  return end == text.data() + text.size() ? error : std::errc::invalid_argument;
}

[[noreturn]] void refuse_scalar(std::string_view text, std::string_view complaint) {
  throw BadValue(fmt::format("'{}' {}", printable(text), complaint));
}

/// Takes digits and then `separator` off the front of `text`; a zero separator stands for the end.
std::optional<double> take_clock_field(std::string_view& text, char separator) {
  const std::size_t length = separator == '\0' ? text.size() : text.find(separator);
  unsigned value = 0;
  if (length == std::string_view::npos) return std::nullopt;
  if (convert_integer(text.substr(0, length), value) != std::errc{}) return std::nullopt;
  text.remove_prefix(std::min(length + 1, text.size()));
  return value;
}

}  // namespace

// By strtod, since libc++ before 20 has no from_chars for doubles. The locale is always "C".
std::errc convert_whole_text(std::string_view text, double& value) {
  const std::string number(text);
  const bool only_strtod_takes_it = number[0] == '+' ||
                                    std::isspace(static_cast<unsigned char>(number[0])) != 0 ||
                                    number.find_first_of("xX") != std::string::npos;
  if (number.empty() || only_strtod_takes_it) return std::errc::invalid_argument;
  char* end = nullptr;
  errno = 0;
  const double result = std::strtod(number.c_str(), &end);
  const bool lost = errno == ERANGE && (result == 0 || std::isinf(result));  // not just subnormal
  if (end != number.data() + number.size()) return std::errc::invalid_argument;
  if (lost) return std::errc::result_out_of_range;
  value = result;
  return {};
}

std::errc convert_whole_text(std::string_view text, Index& value) {
  return convert_integer(text, value);
}

double parse_real(std::string_view text, std::string_view wanted) {
  const std::string number = standard_number(text);
  double value = 0;
  const std::errc error = convert_whole_text(number, value);
  if (error == std::errc::result_out_of_range) {
    refuse_scalar(text, "is out of range; keep the magnitude between 1e-308 and 1e308");
  }
  if (std::isnan(value) || number == ".nan") refuse_scalar(text, "is NaN; give a finite number");
  if (std::isinf(value) || number.ends_with(".inf")) {
    refuse_scalar(text, "is infinite; give a finite number");
  }
  if (error == std::errc{}) return value == 0 ? 0 : value;  // -0 would not compare equal as text

  const std::size_t comma = number.find(',');
  if (comma != std::string::npos && is_decimal_digit(number[comma + 1])) {
    refuse_scalar(text,
                  "has a comma, which is ambiguous; write a decimal comma as a point, leave out "
                  "thousands separators, and put a list in [ ]");
  }
  if (number.find_first_of("#!;") != std::string::npos) {
    refuse_scalar(text, "is not a number; start a comment with a space and #");
  }
  refuse_scalar(text, fmt::format("is not understood; give {}", wanted));
}

Index parse_count(std::string_view text) {
  Index count = 0;
  if (convert_whole_text(standard_number(text), count) == std::errc{}) return count;
  const double value = parse_real(text, "a whole number");
  if (value != std::floor(value)) refuse_scalar(text, "has a fraction; give a whole number");
  if (std::abs(value) >= 0x1p63) refuse_scalar(text, "overflows 64 bits; keep it below 9.2e18");
  return Index(value);
}

bool parse_flag(std::string_view text) {
  const std::string word = folded(text);
  if (word == "true" || word == "yes" || word == "on" || word == ".true.") return true;
  if (word == "false" || word == "no" || word == "off" || word == ".false.") return false;
  refuse_scalar(text, "is not understood; give true or false");
}

double parse_duration(std::string_view text) {
  const auto colons = std::count(text.begin(), text.end(), ':');
  if (colons == 0) return parse_real(text, "seconds, HH:MM:SS or D-HH:MM:SS");
  if (colons == 1) refuse_scalar(text, "is ambiguous (hours or minutes first?); write HH:MM:SS");

  std::string_view rest = trimmed(text);
  const auto days = take_clock_field(rest, '-');
  const auto hours = take_clock_field(rest, ':');
  const auto minutes = take_clock_field(rest, ':');
  const auto seconds = take_clock_field(rest, '\0');
  if (!hours || !minutes || !seconds || *minutes >= 60 || *seconds >= 60) {
    refuse_scalar(text, "is not a duration; write HH:MM:SS or D-HH:MM:SS, with MM and SS below 60");
  }
  return ((days.value_or(0) * 24 + *hours) * 60 + *minutes) * 60 + *seconds;
}

std::string format_real(double value) {
  std::string text = fmt::format("{}", value);
  if (text.find('.') == std::string::npos) text.insert(std::min(text.find('e'), text.size()), ".0");
  return text;
}

}  // namespace streamsim::config
