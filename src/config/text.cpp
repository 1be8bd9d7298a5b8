#include "streamsim/config/text.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <utility>

#include "streamsim/config/faults.hpp"
#include "streamsim/config/limits.hpp"

namespace streamsim::config {
namespace {

using namespace std::string_view_literals;

class Utf8Converter {
 public:
  explicit Utf8Converter(const char* encoding) : handle_(iconv_open("UTF-8", encoding)) {}
  Utf8Converter(const Utf8Converter&) = delete;
  Utf8Converter& operator=(const Utf8Converter&) = delete;
  ~Utf8Converter() {
    if (available()) iconv_close(handle_);
  }

  /// Nothing if the bytes are not valid in this encoding.
  std::optional<std::string> operator()(std::string bytes) {
    if (!available()) return std::nullopt;
    std::string text(3 * bytes.size(), '\0');
    char* in = bytes.data();
    char* out = text.data();
    std::size_t in_left = bytes.size();
    std::size_t out_left = text.size();
    if (iconv(handle_, &in, &in_left, &out, &out_left) == std::size_t(-1)) return std::nullopt;
    text.resize(text.size() - out_left);
    return text;
  }

 private:
  [[nodiscard]] bool available() const { return reinterpret_cast<std::intptr_t>(handle_) != -1; }

  iconv_t handle_;
};

/// By the byte-order mark or, as YAML prescribes, by the zero bytes of a first ASCII character.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.size() < 2) return nullptr;
  if (bytes.starts_with("\0\0\xFE\xFF"sv) || bytes.starts_with("\0\0\0"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE\0\0"sv) || bytes.substr(1, 3) == "\0\0\0"sv) return "UTF-32LE";
  if (bytes.starts_with("\xFE\xFF") || bytes[0] == '\0') return "UTF-16BE";
  if (bytes.starts_with("\xFF\xFE") || bytes[1] == '\0') return "UTF-16LE";
  return nullptr;
}

std::string narrowed(const std::string& bytes) {
  const char* encoding = wide_encoding(bytes);
  if (encoding == nullptr) return bytes;
  if (auto text = Utf8Converter(encoding)(bytes)) return std::move(*text);
  throw BadText(1, fmt::format("this starts as {} text but is not; save it as UTF-8", encoding));
}

/// The ASCII character whose full-width form, as East Asian keyboards type it, starts `text`.
std::optional<char> full_width_character(std::string_view text) {
  const std::string_view first = text.substr(0, 3);
  if (first.size() < 3 || first < "\uFF01" || first > "\uFF5E") return std::nullopt;
  return char(((first[1] & 0x03) << 6) + (first[2] & 0x3F) + ' ');
}

/// What word processors and PDFs put in place of ASCII.
std::string with_plain_characters(std::string_view line) {
  static constexpr std::array<std::pair<std::string_view, std::string_view>, 24> look_alikes{{
      {"\u2212", "-"},  {"\u2010", "-"},  {"\u2011", "-"},  {"\u2012", "-"},  {"\u2013", "-"},
      {"\u00A0", " "},  {"\u2002", " "},  {"\u2003", " "},  {"\u2007", " "},  {"\u2009", " "},
      {"\u202F", " "},  {"\u3000", " "},  {"\f", " "},      {"\u2018", "'"},  {"\u2019", "'"},
      {"\u201C", "\""}, {"\u201D", "\""}, {"\uFB01", "fi"}, {"\uFB02", "fl"}, {"\uFEFF", ""},
      {"\u200B", ""},   {"\u200E", ""},   {"\u2060", ""},   {"\u00AD", ""},
  }};
  std::string plain;
  while (!line.empty()) {
    if (const auto ascii = full_width_character(line)) {
      plain += *ascii;
      line.remove_prefix(3);
      continue;
    }
    std::pair swap{line.substr(0, 1), line.substr(0, 1)};
    if (line[0] < ' ' || line[0] > '~') {
      for (const auto& look_alike : look_alikes) {
        if (line.starts_with(look_alike.first)) swap = look_alike;
      }
    }
    plain += swap.second;
    line.remove_prefix(swap.first.size());
  }
  return plain;
}

void refuse_control_characters(std::string_view line, int number) {
  for (const unsigned char c : line) {
    if (c < ' ' && c != '\t') {
      throw BadText(number, fmt::format("control character {:#04x}; a run file is plain text, so "
                                        "remove it or save the file as UTF-8",
                                        int(c)));
    }
  }
}

}  // namespace

std::string decode_text(const std::string& bytes) {
  if (bytes.size() > max_file_bytes) throw BadText(1, too_large);
  std::string source = narrowed(bytes);
  if (source.ends_with('\x1A')) source.pop_back();  // DOS's end-of-file mark

  // Keys and values are ASCII, so guessing the code page wrongly can only garble a comment.
  std::array<Utf8Converter, 3> encodings{Utf8Converter("UTF-8"), Utf8Converter("CP1252"),
                                         Utf8Converter("ISO-8859-1")};
  std::string text;
  int number = 1;
  for (std::size_t start = 0; start < source.size(); ++number) {
    const std::size_t end = std::min(source.find_first_of("\r\n", start), source.size());
    std::string line = source.substr(start, end - start);
    for (Utf8Converter& convert : encodings) {
      if (auto converted = convert(line)) {
        line = std::move(*converted);
        break;
      }
    }
    line = with_plain_characters(line);
    refuse_control_characters(line, number);
    text += line;
    text += '\n';
    start = end + (source.compare(end, 2, "\r\n") == 0 ? 2 : 1);
  }
  return text;
}

std::string_view trimmed(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t\n");
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(" \t\n") - first + 1);
}

std::string folded(std::string_view text) {
  std::string lower(trimmed(text));
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c += 'a' - 'A';
  }
  return lower;
}

}  // namespace streamsim::config
