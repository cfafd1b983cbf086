// PETSc's YAML dialect: nested keys join with _, and lists join with commas.

#include <fmt/core.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/yaml.h>

#include <sstream>

#include "piola/input/options/option_file.hpp"
#include "piola/input/text.hpp"

namespace piola {
namespace {

/// Throws where a second document begins.
class OneDocument : public YAML::EventHandler {
 public:
  using Mark = const YAML::Mark&;
  using Text = const std::string&;

  void OnDocumentStart(Mark mark) override {
    if (started_) throw YAML::ParserException(mark, "this does not continue what stands before it");
    started_ = true;
  }
  void OnDocumentEnd() override {}
  void OnNull(Mark, YAML::anchor_t) override {}
  void OnAlias(Mark, YAML::anchor_t) override {}
  void OnScalar(Mark, Text, YAML::anchor_t, Text) override {}
  void OnSequenceStart(Mark, Text, YAML::anchor_t, YAML::EmitterStyle::value) override {}
  void OnSequenceEnd() override {}
  void OnMapStart(Mark, Text, YAML::anchor_t, YAML::EmitterStyle::value) override {}
  void OnMapEnd() override {}

 private:
  bool started_ = false;
};

/// YAML::Load passes over what follows the first document, and a line with less indentation is enough to end that.
void refuse_text_after_document(const std::string& text) {
  std::istringstream stream(text);
  YAML::Parser parser(stream);
  OneDocument handler;
  if (parser.HandleNextDocument(handler)) parser.HandleNextDocument(handler);
}

class YamlReader {
 public:
  explicit YamlReader(std::filesystem::path file) : file_(std::move(file)) {}

  /// `first_line` counts from 1.
  void read_document(const std::string& text, int first_line) {
    first_line_ = first_line;
    try {
      const YAML::Node root = YAML::Load(text);
      if (!root.IsNull()) read_keys(root, "", 0);
      refuse_text_after_document(text);
    } catch (const YAML::Exception& error) {
      throw error_at(error.mark,
                     "not valid YAML: " + error.msg + ". Indent with spaces, and put quotes around formulas.");
    }
  }

  std::vector<Option> take_options() { return std::move(options_); }

 private:
  [[nodiscard]] std::string origin(const YAML::Mark& mark) const {
    return fmt::format("{}:{}", file_.string(), first_line_ + std::max(mark.line, 0));
  }

  [[nodiscard]] Failure error_at(const YAML::Mark& mark, const std::string& complaint) const {
    return input_error(origin(mark) + ": " + complaint);
  }

  /// Aliases can make a short file endless, so what they expand to is bounded.
  void spend(const YAML::Node& node, std::size_t depth) {
    bytes_ += 1 + node.Scalar().size();
    if (depth > max_include_depth || bytes_ > max_option_file_bytes || options_.size() > max_options) {
      throw error_at(node.Mark(),
                     "the YAML nests too deeply or expands too far. Write it with fewer levels and aliases.");
    }
  }

  void read_keys(const YAML::Node& node, const std::string& prefix, std::size_t depth) {
    spend(node, depth);
    if (node.IsSequence()) {
      for (const YAML::Node& item : node) read_keys(item, prefix, depth + 1);
      return;
    }
    if (!node.IsMap()) throw error_at(node.Mark(), "expected name: value, with a space after the colon.");
    for (const auto& entry : node) {
      spend(entry.first, depth);
      const std::string& key = entry.first.Scalar();
      if (key.empty()) throw error_at(entry.first.Mark(), "expected name: value, but the name is missing.");
      if (key == "<<") read_keys(entry.second, prefix, depth + 1);
    }
    for (const auto& entry : node) {
      const std::string& key = entry.first.Scalar();
      if (key == "<<" || key.starts_with('$')) continue;
      const std::size_t dash = prefix.empty() && key.starts_with('-') ? 1 : 0;
      const std::string name = prefix + key.substr(dash, key.find("$$") - dash);
      read_value(entry.second, {name, "", origin(entry.first.Mark()), file_.parent_path()}, depth);
    }
  }

  void read_value(const YAML::Node& node, Option option, std::size_t depth) {
    spend(node, depth);
    bytes_ += option.name.size();
    if (node.IsMap() || (node.IsSequence() && node.size() > 0 && node[0].IsMap())) {
      read_keys(node, option.name + "_", depth + 1);
    } else if (!node.IsSequence()) {
      if (node.Tag().size() > 1 && node.Tag().starts_with('!'))
        throw option_error(option, "put quotes around the value.");
      option.value = without_curly_quotes(trimmed(node.Scalar()));
      options_.push_back(std::move(option));
    } else if (lower_case(option.name) == "options_file") {
      for (const YAML::Node& item : node) read_value(item, option, depth + 1);
    } else {
      std::vector<std::string> items;
      for (const YAML::Node& item : node) {
        spend(item, depth);
        if (!item.IsScalar()) throw option_error(option, "a list holds plain values only. Put quotes around each.");
        items.push_back(item.Scalar());
      }
      option.value = joined(items, ",");
      options_.push_back(std::move(option));
    }
  }

  std::filesystem::path file_;
  int first_line_ = 1;
  std::size_t bytes_ = 0;
  std::vector<Option> options_;
};

}  // namespace

std::vector<Option> parse_yaml_options(const std::string& text, const std::filesystem::path& file) {
  // YAML::LoadAll never returns on some malformed text, so the documents are loaded one by one.
  YamlReader reader(file);
  int line = 1;
  for (std::size_t from = 0; from < text.size();) {
    const std::size_t end = std::min({text.find("\n---", from), text.size() - 1}) + 1;
    const std::string document = text.substr(from, end - from);
    reader.read_document(document, line);
    line += static_cast<int>(std::count(document.begin(), document.end(), '\n'));
    from = end;
  }
  return reader.take_options();
}

}  // namespace piola
