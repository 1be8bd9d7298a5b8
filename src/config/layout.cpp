#include "streamsim/config/layout.hpp"

#include <algorithm>

#include "streamsim/config/text.hpp"

namespace streamsim::config {
namespace {

bool has_unclosed_quote(std::string_view value) {
  return (value.starts_with('"') || value.starts_with('\'')) &&
         value.find(value[0], 1) == std::string_view::npos;
}

/// What is wrong with the line, or nothing.
std::string layout_fault(std::string_view line, bool indentation_matters) {
  const std::string content = folded(line);
  if (content.empty() || content[0] == '#') return {};
  if (content.starts_with("```")) return "a Markdown fence is not YAML; remove this line";
  const std::string key =
      content.substr(0, content.find_first_not_of("abcdefghijklmnopqrstuvwxyz_."));
  const std::string_view rest = trimmed(std::string_view(content).substr(key.size()));

  if (indentation_matters && line.find('\t') < line.find_first_not_of(" \t")) {
    return printable(key.empty() ? content : key) +
           ": indented with a tab, whose width is ambiguous; use spaces";
  }
  if (key.empty()) return {};
  if (rest.starts_with(':') && has_unclosed_quote(trimmed(rest.substr(1)))) {
    return printable(key) + ": close the quote on this line";
  }
  if (rest.starts_with('=')) return printable(key) + ": write a colon and a space in place of =";
  if (rest.size() > 1 && rest[0] == ':' && rest[1] != ' ' && rest[1] != '\t') {
    return printable(key) + ": put a space after the colon";
  }
  return {};
}

}  // namespace

void check_layout(std::string_view text, Faults& faults) {
  const bool is_json = trimmed(text).starts_with('{');
  for (int number = 1; !text.empty(); ++number) {
    const std::string_view line = text.substr(0, text.find('\n'));
    const std::string fault = layout_fault(line, !is_json);
    if (!fault.empty()) faults.add(number, fault);
    text.remove_prefix(std::min(line.size() + 1, text.size()));
  }
}

}  // namespace streamsim::config
