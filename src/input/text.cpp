#include "piola/input/text.hpp"

#include <fmt/core.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>
#include <cmath>
#include <cstdio>
#include <cstring>
#include <memory>

#include "piola/petsc/errors.hpp"

namespace piola {
namespace {

using namespace std::string_view_literals;

std::optional<std::string> to_utf8(std::string bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (converter == reinterpret_cast<iconv_t>(-1)) return std::nullopt;
  std::string text(3 * bytes.size(), '\0');
  char* in = bytes.data();
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  if (in_left != 0) return std::nullopt;
  text.resize(text.size() - out_left);
  return text;
}

/// Without a byte-order mark, UTF-16 shows in the zero bytes of its ASCII characters.
const char* likely_encoding(const std::string& bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < bytes.size(); ++i) zeros[i % 2] += bytes[i] == '\0' ? 1 : 0;
  if (4 * zeros[1] > bytes.size()) return "UTF-16LE";
  if (4 * zeros[0] > bytes.size()) return "UTF-16BE";
  return "UTF-8";
}

bool is_ascii(const std::string& text) {
  return std::ranges::all_of(text, [](unsigned char c) { return c < 0x80; });
}

/// Line by line, since an old editor may have added to a UTF-8 file. Every byte is a character of ISO-8859-1.
std::string decode_mixed(const std::string& bytes) {
  std::string text;
  for (std::size_t from = 0, end = 0; from < bytes.size(); from = end) {
    end = std::min(bytes.find('\n', from), bytes.size() - 1) + 1;
    const std::string line = bytes.substr(from, end - from);
    std::optional<std::string> decoded;
    for (const char* encoding : {"UTF-8", "WINDOWS-1252", "ISO-8859-1"}) {
      if (!decoded && !is_ascii(line)) decoded = to_utf8(line, encoding);
    }
    text += decoded.value_or(line);
  }
  return text;
}

}  // namespace

std::string read_text_file(const std::filesystem::path& file, std::size_t most_bytes) {
  const auto unreadable = [&file] {
    return input_error(
        fmt::format("Cannot read {}: {}. Check the path; a relative one starts from the file that names it.",
                    file.string(), std::strerror(errno)));
  };
  const auto close = [](std::FILE* open) { std::fclose(open); };
  const std::unique_ptr<std::FILE, decltype(close)> stream(std::fopen(file.c_str(), "rb"), close);
  if (!stream) throw unreadable();
  std::string bytes;
  std::array<char, 1 << 14> block{};
  while (const std::size_t count = std::fread(block.data(), 1, block.size(), stream.get())) {
    bytes.append(block.data(), count);
    if (bytes.size() > most_bytes) {
      throw input_error(
          fmt::format("{} is over the limit of {} MiB. Is it the right file?", file.string(), most_bytes >> 20));
    }
  }
  if (std::ferror(stream.get()) != 0) throw unreadable();
  auto text = decode_text(bytes);
  if (!text) throw input_error(file.string() + " is not a text file. Save it as plain text or CSV, in UTF-8.");
  return std::move(*text);
}

std::optional<std::string> decode_text(const std::string& bytes) {
  const char* encoding = likely_encoding(bytes);
  auto decoded = to_utf8(bytes, encoding);
  if (!decoded && encoding == "UTF-8"sv) decoded = decode_mixed(bytes);
  if (!decoded) return std::nullopt;
  std::string text = replaced(std::move(*decoded), "\r\r\n", "\n");
  for (const char* line_end : {"\r\n", "\r", "\u2028"}) text = replaced(std::move(text), line_end, "\n");
  for (const char* invisible : {"\uFEFF", "\u200B"}) text = replaced(std::move(text), invisible, "");
  for (const char* space : {"\u00A0", "\u2009", "\u202F"}) text = replaced(std::move(text), space, " ");
  if (text.ends_with('\x1A')) text.pop_back();
  if (std::ranges::any_of(text, [](char c) { return is_control(c) && !is_blank(c); })) return std::nullopt;
  return text;
}

std::string plain_signs(std::string text) {
  if (is_ascii(text)) return text;
  static constexpr std::array<std::pair<const char*, const char*>, 13> spellings{{{"\u2010", "-"},
                                                                                  {"\u2011", "-"},
                                                                                  {"\u2013", "-"},
                                                                                  {"\u2014", "-"},
                                                                                  {"\u2212", "-"},
                                                                                  {"\u00D7", "*"},
                                                                                  {"\u00B7", "*"},
                                                                                  {"\u2217", "*"},
                                                                                  {"\u2264", "<="},
                                                                                  {"\u2265", ">="},
                                                                                  {"\u03C0", " pi "},
                                                                                  {"\u00A0", " "},
                                                                                  {"\u2009", " "}}};
  for (const auto& [sign, spelling] : spellings) text = replaced(std::move(text), sign, spelling);
  return text;
}

std::optional<double> parse_number(const std::string& text) {
  std::string plain = lower_case(trimmed(plain_signs(text)));
  std::ranges::replace(plain, 'd', 'e');
  if (plain.starts_with('+') && !plain.starts_with("+-")) plain.erase(0, 1);
  double value = 0;
  const char* end = plain.data() + plain.size();
  const auto [stop, error] = std::from_chars(plain.data(), end, value);
  if (error != std::errc{} || stop != end || !std::isfinite(value)) return std::nullopt;
  return value;
}

std::string abridged(const std::string& text) {
  std::size_t length = std::min<std::size_t>(text.size(), 100);
  while (length > 0 && (text[length] & 0xC0) == 0x80) --length;  // not inside a character
  std::string shown = text.substr(0, length);
  std::ranges::replace(shown, '\0', '?');  // it would end an exception's message
  return text.size() <= 100 ? shown : shown + "...";
}

std::string lower_case(std::string text) {
  for (char& c : text) {
    if (c >= 'A' && c <= 'Z') c += 'a' - 'A';
  }
  return text;
}

std::string comparable_name(const std::string& name) {
  std::string result = lower_case(name);
  std::ranges::replace_if(
      result, [](char c) { return c == ' ' || c == '-'; }, '_');
  return result;
}

std::string trimmed(std::string_view text) {
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  return std::string(text);
}

std::string replaced(std::string text, std::string_view old_part, std::string_view new_part) {
  std::size_t at = text.find(old_part);
  if (at == std::string::npos) return text;
  std::string result;
  std::size_t from = 0;
  for (; at != std::string::npos; at = text.find(old_part, from)) {
    result.append(text, from, at - from).append(new_part);
    from = at + old_part.size();
  }
  return result.append(text, from);
}

std::vector<std::string> split_at(std::string_view text, char separator) {
  std::vector<std::string> parts;
  for (std::size_t from = 0; from <= text.size();) {
    const std::size_t end = std::min(text.find(separator, from), text.size());
    parts.push_back(trimmed(text.substr(from, end - from)));
    from = end + 1;
  }
  return parts;
}

std::string joined(const std::vector<std::string>& parts, std::string_view separator) {
  std::string text;
  for (std::size_t i = 0; i < parts.size(); ++i) text.append(i > 0 ? separator : "").append(parts[i]);
  return text;
}

}  // namespace piola
