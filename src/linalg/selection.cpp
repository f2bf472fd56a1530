#include "noise2net/linalg/selection.hpp"

#include <algorithm>
#include <bit>
#include <cassert>

#include "noise2net/parallel/collectives.hpp"

namespace noise2net::linalg {
namespace {

constexpr int kKeyBits = 64;
constexpr int kDigitBits = 11;
constexpr std::int64_t kFew = 1'000'000;
constexpr std::uint64_t kSignBit = std::uint64_t{1} << (kKeyBits - 1);

/// Returns an integer that sorts as `value` does.
std::uint64_t key_of(double value) {
  const auto bits = std::bit_cast<std::uint64_t>(value + 0.0);  // the sum turns -0 into +0
  return (bits & kSignBit) != 0 ? ~bits : bits | kSignBit;
}

double value_of(std::uint64_t key) {
  return std::bit_cast<double>((key & kSignBit) != 0 ? key ^ kSignBit : ~key);
}

}  // namespace

ValueRuns below_diagonal(const Matrix& matrix) {
  ValueRuns runs;
  for (std::size_t j = 0; j < matrix.columns().size(); ++j) {
    const int first = matrix.first_local_row_from(matrix.columns()[j] + 1);
    runs.push_back(matrix.local_column(j).subspan(first));
  }
  return runs;
}

ValueRuns off_diagonal(const Matrix& matrix) {
  ValueRuns runs = below_diagonal(matrix);
  for (std::size_t j = 0; j < matrix.columns().size(); ++j) {
    runs.push_back(matrix.local_column(j).first(matrix.first_local_row_from(matrix.columns()[j])));
  }
  return runs;
}

// Radix selection: each pass counts the candidates by their next digit, and so fixes that digit.
Selected kth_smallest(const parallel::Communicator& comm, const ValueRuns& runs, std::int64_t k) {
  assert(k >= 1);
  Selected selected{};
  ValueRuns candidates = runs;
  std::vector<double> kept;
  std::uint64_t known_digits = 0;
  std::uint64_t known_mask = 0;
  for (int unknown_bits = kKeyBits; unknown_bits > 0;) {
    const int bits = std::min(kDigitBits, unknown_bits);
    unknown_bits -= bits;
    const std::uint64_t digit_mask = (std::uint64_t{1} << bits) - 1;
    std::vector<std::int64_t> counts(digit_mask + 1);
    std::vector<double> matches;
    // Once the candidates are few, later passes look at a copy of just them.
    const bool keep = known_mask != 0 && selected.equal <= kFew;
    for (const std::span<const double> run : candidates) {
      for (const double value : run) {
        const std::uint64_t key = key_of(value);
        if ((key & known_mask) != known_digits) continue;
        ++counts[(key >> unknown_bits) & digit_mask];
        if (keep) matches.push_back(value);
      }
    }
    if (keep) candidates = {kept = std::move(matches)};
    parallel::reduce(comm, counts, parallel::Reduction::kSum);

    std::uint64_t digit = 0;
    while (digit < digit_mask && selected.smaller + counts[digit] < k) {
      selected.smaller += counts[digit++];
    }
    selected.equal = counts[digit];
    known_digits |= digit << unknown_bits;
    known_mask |= digit_mask << unknown_bits;
  }
  assert(selected.smaller + selected.equal >= k);
  selected.value = value_of(known_digits);
  return selected;
}

}  // namespace noise2net::linalg
