#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <tuple>
#include <vector>

#include "dynamics/typed/functions.hpp"

namespace noise2net::dynamics::typed {

/// The number of an expression in its `Formulas`. Expressions that are built alike have the same.
using Formula = int;

/// What an expression may read. Where there are several of a kind, an index tells them apart.
enum class Source {
  kDraw,  ///< a random number, uniform from 0 to 1
  kParameter,
  kDegree,
  kStrength,
  kNoiseScale,  ///< the last of the sources that are constant in time
  kVariable,
  kTime,
  kKick,
  kNext,   ///< a variable at the end of the step
  kBlend,  ///< a variable at the start of Heun's step
  kColumnSum,
  kLinkSum,
  kGathered,  ///< a value of one end of a link, within a `LinkSum`
};

struct Expression {
  enum class Kind { kNumber, kInput, kAdd, kMultiply, kCall };

  Kind kind = Kind::kNumber;
  Formula a = 0;
  Formula b = 0;
  Function function{};
  double number = 0;
  Source source{};
  int index = 0;
  bool reads_node = false;  ///< it reads something of the node itself, or the time
  bool reads_neighbour = false;
  bool varies = false;  ///< it changes with time or with the neighbour

  bool has_operands() const { return kind != Kind::kNumber && kind != Kind::kInput; }
};

/// A coefficient that does not vary, times two factors that do, or are `kOne`.
struct Term {
  Formula coefficient;
  Formula first;
  Formula second;
};

/// A pool of expressions, which share their common parts. Operations on numbers are done at once.
class Formulas {
 public:
  static constexpr Formula kZero = 0;
  static constexpr Formula kOne = 1;

  Formulas();

  Expression operator[](Formula formula) const { return expressions_[formula]; }
  std::optional<double> number_in(Formula formula) const;

  Formula number(double value);
  Formula input(Source source, int index = 0, bool of_neighbour = false);
  Formula add(Formula a, Formula b);
  Formula multiply(Formula a, Formula b);
  Formula call(Function function, Formula a, Formula b = kZero);
  Formula negate(Formula a) { return multiply(number(-1), a); }
  Formula subtract(Formula a, Formula b) { return add(a, negate(b)); }
  Formula divide(Formula a, Formula b);
  Formula power(Formula base, Formula exponent);

  /// Rebuilds the formula, with each outermost part replaced that `replacement` gives one for.
  Formula rewritten(Formula formula,
                    const std::function<std::optional<Formula>(Formula)>& replacement);
  /// Lists the formulas and all of their parts, each after its operands.
  std::vector<Formula> parts_of(const std::vector<Formula>& formulas) const;
  /// Writes the formula as a sum of terms with different factors. It multiplies out only
  /// coefficients, as expanding other products could lose all digits.
  std::vector<Term> terms_of(Formula formula);
  /// Evaluates the formula for `count` cases, for which `read` gives the values of an input.
  std::vector<double> evaluate(
      Formula formula, std::size_t count,
      const std::function<std::vector<double>(const Expression&)>& read) const;

 private:
  using Key = std::tuple<Expression::Kind, int, int, Function, std::uint64_t, Source, int, bool>;
  using Coefficients = std::map<std::pair<Formula, Formula>, Formula>;

  Formula intern(Expression expression);
  void collect(Formula formula, Formula scale, Coefficients& coefficients);
  Formula split_off_constants(Formula formula, Formula& scale);

  std::vector<Expression> expressions_;
  std::map<Key, Formula> known_;
};

}  // namespace noise2net::dynamics::typed
