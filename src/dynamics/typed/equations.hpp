#pragma once

#include <optional>
#include <string>
#include <vector>

#include "dynamics/typed/formulas.hpp"
#include "noise2net/dynamics/settings.hpp"

namespace noise2net::dynamics::typed {

// The limits of a model, which docs/reference/model-files.md states. They bound the recursion too.
inline constexpr std::size_t kMostBytes = 60'000;
inline constexpr std::size_t kMostVariables = 32;
inline constexpr std::size_t kMostSignals = 64;
inline constexpr std::size_t kMostSymbols = 1000;  ///< in one formula
inline constexpr int kDeepestNesting = 50;

struct Variable {
  std::string name;
  Formula change = Formulas::kZero;  ///< its rate of change or, in a map, its next value
  Formula noise = Formulas::kZero;   ///< the amplitude
  Formula start = Formulas::kZero;
};

struct Parameter {
  std::string name;
  Formula value;
  bool is_used = false;
};

/// A sum whose terms must be computed link by link.
struct LinkSum {
  /// A value of the link's target, or else a `column` of its source's row.
  struct Gathered {
    Formula own;
    std::optional<int> column;
  };

  Formula term;  ///< it reads only the `gathered` values
  std::vector<Gathered> gathered;
};

/// A typed model. A node's row has a *column* for each variable, and then for each signal.
struct Equations {
  std::string name;
  std::string text;
  Formulas formulas{};
  std::vector<Variable> variables{};
  std::vector<Parameter> parameters{};
  std::vector<Formula> signals{};  ///< what the neighbours read of a node, besides its variables
  std::vector<LinkSum> link_sums{};
  Formula observed = Formulas::kZero;
  bool is_map = false;
  bool is_phase = false;
  bool uses_coupling = false;
  bool has_sums = false;
  /// [observe] is missing, and the equations read the first variable only in sines and cosines.
  bool may_be_phase = false;

  /// Counts the variables with noise. Each has an independent *channel* of it.
  int channels() const;
  bool has_multiplicative_noise() const;
  /// Lists the variables that `observed` reads.
  std::vector<int> observed_variables() const;
};

/// Reads a model's `text`, with the coupling and the overrides of `settings`. A mistake gives an
/// `Error` that begins with `name`, the line and the column.
Equations read_equations(std::string name, std::string text, const Settings& settings);

/// Returns the sum of `term` over a node's incoming links, times their weights. It adds the signals
/// and link sums that this needs to `equations`.
Formula sum_over_links(Equations& equations, Formula term);

}  // namespace noise2net::dynamics::typed
