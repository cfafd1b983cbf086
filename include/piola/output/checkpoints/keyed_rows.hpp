#pragma once

#include <petscsys.h>

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace piola {

/// This rank's rows of a table. A row is an integer key, the same on any partition, followed by `width` values.
struct KeyedRows {
  std::int64_t width = 0;
  std::vector<double> numbers;

  [[nodiscard]] std::int64_t columns() const { return width + 1; }
  [[nodiscard]] std::int64_t size() const { return std::ssize(numbers) / columns(); }
  [[nodiscard]] std::int64_t key(std::int64_t row) const { return static_cast<std::int64_t>(numbers[row * columns()]); }
  [[nodiscard]] std::span<const double> values(std::int64_t row) const {
    return std::span(numbers).subspan(row * columns() + 1, width);
  }
  [[nodiscard]] std::span<double> values(std::int64_t row) {
    return std::span(numbers).subspan(row * columns() + 1, width);
  }
};

/// Collective. The rows with the `wanted` keys, from whichever rank holds them; unset on all ranks if one is missing.
/// Keys run from 0 to below `key_count`.
std::optional<KeyedRows> fetch_rows(MPI_Comm comm, const KeyedRows& held, std::span<const std::int64_t> wanted,
                                    std::int64_t key_count);

}  // namespace piola
