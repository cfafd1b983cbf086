#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace piola {

/// The file as UTF-8; see `decode_text`. Throws an input error if it cannot be read or is over `most_bytes` long.
std::string read_text_file(const std::filesystem::path& file, std::size_t most_bytes);

/// UTF-8 with "\n" line ends and plain spaces, from UTF-8, UTF-16, UTF-32 or else Windows-1252. None for binary data.
std::optional<std::string> decode_text(const std::string& bytes);

/// With the dashes and signs that come from papers and word processors spelled in ASCII.
std::string plain_signs(std::string text);

/// A finite number in C's or Fortran's notation that is all of `text`, spaces around it aside.
std::optional<double> parse_number(const std::string& text);

/// Cut to a length that fits in a message.
std::string abridged(const std::string& text);

std::string lower_case(std::string text);
/// In lower case, with _ for spaces and hyphens: the form in which names of options and groups are compared.
std::string comparable_name(const std::string& name);
std::string trimmed(std::string_view text);
std::string replaced(std::string text, std::string_view old_part, std::string_view new_part);
/// The parts between separators, trimmed; empty ones too.
std::vector<std::string> split_at(std::string_view text, char separator);
std::string joined(const std::vector<std::string>& parts, std::string_view separator = ", ");

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
inline bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }
inline bool is_name_character(char c) { return is_letter(c) || is_digit(c) || c == '_'; }
inline bool is_control(char c) { return static_cast<unsigned char>(c) < ' '; }
inline bool is_blank(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

}  // namespace piola
