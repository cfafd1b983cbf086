#include "piola/input/options/option_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <optional>
#include <string_view>

#include "piola/input/options/option_names.hpp"
#include "piola/input/text.hpp"

namespace piola {
namespace {

struct Word {
  std::string text;
  std::string gap;  ///< the blanks before it
  bool quoted = false;
  std::size_t line = 0;
};

/// The length of the curly quotation mark that `text` begins with, or 0.
std::size_t curly_quote(std::string_view text) {
  for (const std::string_view mark : {"\u201C", "\u201D", "\u201E", "\u2018", "\u2019"}) {
    if (text.starts_with(mark)) return mark.size();
  }
  return 0;
}

bool begins_with_quote(std::string_view text) {
  return text.starts_with('"') || text.starts_with('\'') || curly_quote(text) > 0;
}

/// Takes a quoted word off `rest`. A doubled straight quote stands for itself. None if the quote is not closed.
std::optional<std::string> take_quoted(std::string_view& rest) {
  const bool curly = curly_quote(rest) > 0;
  const char mark = curly ? '"' : rest.front();
  rest.remove_prefix(curly ? curly_quote(rest) : 1);
  std::string text;
  for (; !rest.empty(); rest.remove_prefix(1)) {
    if (curly && curly_quote(rest) > 0) {
      rest.remove_prefix(curly_quote(rest));
      return text;
    }
    if (rest.front() == mark) {
      rest.remove_prefix(1);
      if (!rest.starts_with(mark)) return text;
    }
    text += rest.front();
  }
  return std::nullopt;
}

/// Takes a word off `rest`. It ends at a blank, or where a quote opens after = or a comma.
std::string take_bare(std::string_view& rest) {
  std::size_t end = 1;
  while (end < rest.size() && !is_blank(rest[end]) &&
         !((rest[end - 1] == '=' || rest[end - 1] == ',') && begins_with_quote(rest.substr(end)))) {
    ++end;
  }
  std::string text(rest.substr(0, end));
  rest.remove_prefix(end);
  return text;
}

void add_words(std::string_view rest, const std::filesystem::path& file, std::size_t line, std::vector<Word>& words) {
  for (std::string gap = " "; !rest.empty() && rest.front() != '#';) {
    if (!begins_with_quote(rest)) {
      words.push_back({take_bare(rest), gap, false, line});
    } else if (const auto text = take_quoted(rest)) {
      words.push_back({*text, gap, true, line});
    } else {
      throw input_error(fmt::format("{}:{}: a quote is not closed. Close it on the same line.", file.string(), line));
    }
    for (gap.clear(); !rest.empty() && is_blank(rest.front()); rest.remove_prefix(1)) gap += rest.front();
  }
}

/// What follows the one or two dashes of a word such as -name or --name=value.
std::optional<std::string> after_dashes(const std::string& word) {
  const auto letter = std::ranges::find_if(word, is_letter);
  const std::string dashes = plain_signs({word.begin(), letter});
  if (letter == word.end() || (dashes != "-" && dashes != "--")) return std::nullopt;
  return std::string(letter, word.end());
}

/// In a formula, -x and -p_out are terms; only a name that is known for an option ends it.
bool begins_option(const Word& word, bool in_formula) {
  const auto rest = word.quoted ? std::nullopt : after_dashes(word.text);
  if (!rest || !in_formula) return rest.has_value();
  const std::string name = rest->substr(0, rest->find('='));
  // A group's name may hold signs, as in -bc_velocity_inlet(1); but -force_x*2 is a term.
  if (lower_case(name).starts_with("bc_") || lower_case(name).starts_with("probe_"))
    return match_option(name).has_value();
  if (name.size() == 1 || name.find_first_of("+*/^(),") != std::string::npos) return false;
  return match_option(name) || looks_like_petsc_option(name);
}

Failure stray_word(const Word& word, const std::string& origin) {
  const std::string text = abridged(word.text);
  if (origin.empty()) {
    return input_error(
        fmt::format("{0}: an option begins with a dash. To read a file, write -options_file {0}.", text));
  }
  return input_error(
      fmt::format("{}: expected an option such as -order 2, but found {}. Begin a comment with #, and end a line with "
                  "\\ to continue it.",
                  origin, text));
}

Failure surplus_word(const Option& option, const Word& word) {
  const auto complaint = match_option(option.name) ? std::nullopt : complaint_about_name(option.name);
  return option_error(
      option, complaint.value_or(
                  abridged(word.text) +
                  " follows the value. Begin an option with a dash, and put quotes around a value with spaces."));
}

/// Groups the words of one line, or of the command line if `file` is empty, into options.
void add_options(const std::vector<Word>& words, const std::filesystem::path& file, std::vector<Option>& options) {
  for (auto word = words.begin(); word != words.end();) {
    const std::string origin = file.empty() ? "" : fmt::format("{}:{}", file.string(), word->line);
    const auto head = after_dashes(word->text);
    if (!head) throw stray_word(*word, origin);
    const std::size_t equals = head->find('=');
    Option option{head->substr(0, equals), equals == std::string::npos ? "" : head->substr(equals + 1), origin,
                  file.parent_path()};
    const auto match = match_option(option.name);
    const bool in_formula = match && match->spec->takes_formula();
    if (++word != words.end() && equals == std::string::npos && !word->quoted && word->text == "=") ++word;
    for (; word != words.end() && !begins_option(*word, in_formula); ++word) {
      const bool is_petsc_list = !match && (option.value.ends_with(',') || word->text.starts_with(','));
      // A shell has ways to keep a path's spaces, so there a second word is a mistake.
      const bool is_shell_path = file.empty() && match && match->spec->takes_path() && curly_quote(option.value) == 0;
      if (!option.value.empty() && (match ? is_shell_path : !is_petsc_list)) throw surplus_word(option, *word);
      if (match && !option.value.empty()) option.value += word->gap;
      option.value += word->text;
    }
    options.push_back(std::move(option));
  }
}

std::string quoted_if_needed(const std::string& text, bool needed) {
  const auto is_plain = [](char c) {
    return is_name_character(c) || std::string_view("+-*/^().,:").find(c) != std::string_view::npos;
  };
  if (!needed && std::ranges::all_of(text, is_plain)) return text;
  return '"' + replaced(text, "\"", "\"\"") + '"';
}

}  // namespace

std::vector<Option> parse_plain_options(const std::string& text, const std::filesystem::path& file) {
  std::vector<Option> options;
  std::vector<Word> words;
  std::size_t number = 0;
  for (std::string& line : split_at(text + "\n", '\n')) {
    const std::size_t earlier = words.size();
    add_words(line, file, ++number, words);
    if (words.size() > earlier && !words.back().quoted && words.back().text == "\\") {
      words.pop_back();
    } else {
      add_options(words, file, options);
      words.clear();
    }
  }
  return options;
}

std::vector<Option> parse_command_line(const std::vector<std::string>& arguments) {
  std::vector<Word> words;
  words.reserve(arguments.size());
  for (const std::string& argument : arguments) words.push_back({argument, " "});
  std::vector<Option> options;
  add_options(words, {}, options);
  for (Option& option : options) option.value = without_curly_quotes(option.value);
  return options;
}

std::string option_line(const Option& option) {
  std::string name = quoted_if_needed("-" + option.name, false);
  if (option.value.empty()) return name;
  return name + " " + quoted_if_needed(option.value, after_dashes(option.value).has_value());
}

std::string without_curly_quotes(const std::string& value) {
  const std::size_t mark = curly_quote(value);
  if (mark == 0 || value.size() < 2 * mark || curly_quote(value.substr(value.size() - mark)) == 0) return value;
  return value.substr(mark, value.size() - 2 * mark);
}

}  // namespace piola
