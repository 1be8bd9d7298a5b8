#include "streamsim/config/tree.hpp"

#include <fmt/format.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <map>
#include <sstream>
#include <utility>

#include "streamsim/config/faults.hpp"
#include "streamsim/config/limits.hpp"

namespace streamsim::config {
namespace {

/// Listens to the parser's events, because YAML::Load hides repeated keys and knows no limits.
class TreeBuilder : public YAML::EventHandler {
 public:
  YamlNode take_root() { return std::move(root_); }

  void OnDocumentStart(const YAML::Mark& mark) override {
    // yaml-cpp answers a stray comma with empty documents for ever.
    if (mark.pos == document_.pos) refuse(mark.line + 1, "not valid YAML; remove the stray text");
    document_ = mark;
  }
  void OnDocumentEnd() override {}

  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    if (!open_.empty()) attach(start(YamlNode::Kind::empty, mark, ""), anchor);
  }
  void OnScalar(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                const std::string& value) override {
    YamlNode node = start(YamlNode::Kind::scalar, mark, tag);
    node.text = value;
    attach(std::move(node), anchor);
  }
  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const int line = mark.line + 1;
    const auto anchored = anchors_.find(anchor);
    if (anchored == anchors_.end()) refuse(line, "this alias lies within its own anchor; move it");
    charge_copy(anchored->second, line, open_.size());
    YamlNode copy = anchored->second;
    copy.line = line;
    attach(std::move(copy), YAML::NullAnchor);
  }

  void OnSequenceStart(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value style) override {
    open_.push_back({start(YamlNode::Kind::list, mark, tag), anchor, style});
  }
  void OnMapStart(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value style) override {
    open_.push_back({start(YamlNode::Kind::mapping, mark, tag), anchor, style});
  }
  void OnSequenceEnd() override { close(); }
  void OnMapEnd() override { close(); }

  [[noreturn]] void refuse_syntax(const YAML::Exception& error) {
    // The parser misses a closing bracket only lines later, so point at the opening one.
    const auto bracket = std::find_if(open_.rbegin(), open_.rend(), [](const Collection& open) {
      return open.style == YAML::EmitterStyle::Flow && open.node.kind == YamlNode::Kind::list;
    });
    if (bracket != open_.rend()) {
      open_.erase(bracket.base(), open_.end());
      refuse(open_.back().node.line,
             "not valid YAML; part this list's values by commas and close it with ]");
    }
    throw BadText(std::max(error.mark.line + 1, 1),
                  fmt::format("not valid YAML ({}); check the indentation, colons, brackets and "
                              "quotes on this line and the one before",
                              error.msg));
  }

 private:
  struct Collection {
    YamlNode node;
    YAML::anchor_t anchor;
    YAML::EmitterStyle::value style;
  };

  /// Names the key whose value is being read.
  [[noreturn]] void refuse(int line, const std::string& message) const {
    std::string key;
    for (const Collection& open : open_) {
      const std::vector<YamlNode>& children = open.node.children;
      if (open.node.kind != YamlNode::Kind::mapping || children.size() % 2 == 0) break;
      key += (key.empty() ? "" : ".") + children.back().text;
    }
    throw BadText(line, key.empty() ? message : printable(key) + ": " + message);
  }

  YamlNode start(YamlNode::Kind kind, const YAML::Mark& mark, const std::string& tag) {
    const int line = mark.line + 1;
    if (open_.empty() && root_.kind != YamlNode::Kind::empty) {
      refuse(document_.line + 1, "a second document starts here; keep one run in each file");
    }
    if (tag.size() > 1 && !tag.starts_with("tag:yaml.org,2002:")) {
      refuse(line, fmt::format("the tag {} means nothing here; remove it", printable(tag)));
    }
    YamlNode node;
    node.kind = kind;
    node.line = line;
    node.offset = mark.pos;
    charge_copy(node, line, open_.size());
    return node;
  }

  /// Counts `node` against the limits before it is copied in at this depth.
  void charge_copy(const YamlNode& node, int line, std::size_t depth) {
    if (depth > max_nesting) {
      refuse(line, fmt::format("nested deeper than the limit of {} levels; a run file needs three",
                               max_nesting));
    }
    copied_bytes_ += node.text.size();
    if (++values_ > max_expanded_values || copied_bytes_ > max_file_bytes) {
      refuse(line, fmt::format("past the limit of {} values or {} MiB, with aliases expanded; "
                               "use fewer",
                               max_expanded_values, max_file_bytes >> 20));
    }
    for (const YamlNode& child : node.children) charge_copy(child, line, depth + 1);
  }

  void attach(YamlNode node, YAML::anchor_t anchor) {
    if (anchor != YAML::NullAnchor) anchors_[anchor] = node;
    if (open_.empty()) {
      root_ = std::move(node);
    } else {
      open_.back().node.children.push_back(std::move(node));
    }
  }

  void close() {
    Collection finished = std::move(open_.back());
    open_.pop_back();
    attach(std::move(finished.node), finished.anchor);
  }

  YamlNode root_;
  YAML::Mark document_ = YAML::Mark::null_mark();
  std::vector<Collection> open_;
  std::map<YAML::anchor_t, YamlNode> anchors_;
  std::size_t values_ = 0;
  std::size_t copied_bytes_ = 0;
};

}  // namespace

YamlNode parse_yaml(std::string text) {
  std::replace(text.begin(), text.end(), '\t', ' ');  // yaml-cpp trips over some harmless tabs
  std::istringstream stream(text);
  TreeBuilder builder;
  try {
    YAML::Parser parser(stream);
    while (parser.HandleNextDocument(builder)) {
    }
  } catch (const YAML::Exception& error) {
    builder.refuse_syntax(error);
  }
  return builder.take_root();
}

}  // namespace streamsim::config
