#include "dynamics/typed/formulas.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <set>

#include "noise2net/dynamics/model.hpp"
#include "parallel/aligned.hpp"

namespace noise2net::dynamics::typed {
namespace {

using Kind = Expression::Kind;

std::vector<double> applied(Function function, const std::vector<double>& a,
                            const std::vector<double>& b) {
  const std::size_t rows = (a.size() + kLaneMultiple - 1) / kLaneMultiple;
  const auto first = parallel::aligned_zeros<double>(rows * kLaneMultiple);
  const auto second = parallel::aligned_zeros<double>(rows * kLaneMultiple);
  std::ranges::copy(a, first.get());
  std::ranges::copy(b, second.get());
  apply(function, first.get(), second.get(), first.get(), kLaneMultiple, rows);
  return {first.get(), first.get() + a.size()};
}

}  // namespace

Formulas::Formulas() {
  number(0);
  number(1);
}

Formula Formulas::intern(Expression expression) {
  auto& [kind, a, b, function, number, source, index, reads_node, reads_neighbour, varies] =
      expression;
  if (expression.has_operands()) {
    reads_node = expressions_[a].reads_node || expressions_[b].reads_node;
    reads_neighbour = expressions_[a].reads_neighbour || expressions_[b].reads_neighbour;
    varies = expressions_[a].varies || expressions_[b].varies;
  }
  const auto bits = std::bit_cast<std::uint64_t>(number);
  const auto [entry, is_new] =
      known_.emplace(Key{kind, a, b, function, bits, source, index, reads_neighbour},
                     static_cast<Formula>(expressions_.size()));
  if (is_new) expressions_.push_back(expression);
  return entry->second;
}

std::optional<double> Formulas::number_in(Formula formula) const {
  const Expression& expression = expressions_[formula];
  return expression.kind == Kind::kNumber ? std::optional(expression.number) : std::nullopt;
}

Formula Formulas::number(double value) {
  return intern({.number = value == 0 ? 0 : value});  // -0 is `kZero` too
}

Formula Formulas::input(Source source, int index, bool of_neighbour) {
  return intern({.kind = Kind::kInput,
                 .source = source,
                 .index = index,
                 .reads_node = !of_neighbour,
                 .reads_neighbour = of_neighbour,
                 .varies = of_neighbour || source > Source::kNoiseScale});
}

Formula Formulas::add(Formula a, Formula b) {
  if (a > b) std::swap(a, b);
  if (number_in(a) && number_in(b)) return number(*number_in(a) + *number_in(b));
  return a == kZero ? b : intern({Kind::kAdd, a, b});
}

Formula Formulas::multiply(Formula a, Formula b) {
  if (a > b) std::swap(a, b);
  if (number_in(a) && number_in(b)) return number(*number_in(a) * *number_in(b));
  if (a == kZero) return kZero;
  return a == kOne ? b : intern({Kind::kMultiply, a, b});
}

Formula Formulas::call(Function function, Formula a, Formula b) {
  if (number_in(a) && number_in(b)) return number(value_of(function, *number_in(a), *number_in(b)));
  return intern({Kind::kCall, a, b, function});
}

Formula Formulas::divide(Formula a, Formula b) {
  if (number_in(a) && number_in(b)) return number(*number_in(a) / *number_in(b));
  return multiply(a, call(Function::kInverse, b));
}

Formula Formulas::power(Formula base, Formula exponent) {
  constexpr double kMostByProducts = 1024;
  const double value = number_in(exponent).value_or(HUGE_VAL);
  if (std::abs(value) > kMostByProducts || 2 * value != std::round(2 * value)) {
    if (base == kZero && value > 0) return kZero;
    return call(Function::kExp, multiply(exponent, call(Function::kLog, base)));
  }
  Formula result = value == std::round(value) ? kOne : call(Function::kSqrt, base);
  for (int bits = static_cast<int>(std::abs(value)); bits > 0; bits /= 2) {
    if (bits % 2 != 0) result = multiply(result, base);
    if (bits > 1) base = multiply(base, base);
  }
  return value < 0 ? divide(kOne, result) : result;
}

Formula Formulas::rewritten(Formula formula,
                            const std::function<std::optional<Formula>(Formula)>& replacement) {
  std::map<Formula, Formula> done;
  const std::function<Formula(Formula)> rebuild = [&](Formula part) {
    if (done.contains(part)) return done[part];
    const Expression old = expressions_[part];
    std::optional<Formula> fresh = replacement(part);
    if (!fresh && old.has_operands()) {
      const Formula a = rebuild(old.a);
      const Formula b = rebuild(old.b);
      fresh = old.kind == Kind::kAdd        ? add(a, b)
              : old.kind == Kind::kMultiply ? multiply(a, b)
                                            : call(old.function, a, b);
    }
    return done[part] = fresh.value_or(part);
  };
  return rebuild(formula);
}

std::vector<Formula> Formulas::parts_of(const std::vector<Formula>& formulas) const {
  std::set<Formula> parts(formulas.begin(), formulas.end());
  // Operands have lower numbers, so a walk downwards meets all that it inserts.
  for (auto part = parts.end(); part != parts.begin();) {
    const Expression& expression = expressions_[*--part];
    if (expression.has_operands()) parts.insert({expression.a, expression.b});
  }
  return {parts.begin(), parts.end()};
}

/// Moves the factors that do not vary from `formula` to `scale`, and returns what is left.
Formula Formulas::split_off_constants(Formula formula, Formula& scale) {
  for (Expression part = expressions_[formula]; part.kind == Kind::kMultiply;
       part = expressions_[formula]) {
    if (expressions_[part.a].varies) std::swap(part.a, part.b);
    if (expressions_[part.a].varies) break;
    scale = multiply(scale, part.a);
    formula = part.b;
  }
  return formula;
}

void Formulas::collect(Formula formula, Formula scale, Coefficients& coefficients) {
  std::pair factors(kOne, kOne);
  if (!expressions_[formula].varies) {
    scale = multiply(scale, formula);
  } else {
    factors.first = split_off_constants(formula, scale);
    const Expression part = expressions_[factors.first];
    if (part.kind == Kind::kAdd) {
      collect(part.a, scale, coefficients);
      collect(part.b, scale, coefficients);
      return;
    }
    if (part.kind == Kind::kMultiply) {
      const Formula a = split_off_constants(part.a, scale);
      const Formula b = split_off_constants(part.b, scale);
      factors = {std::min(a, b), std::max(a, b)};
    }
  }
  Formula& coefficient = coefficients.try_emplace(factors, kZero).first->second;
  coefficient = add(coefficient, scale);
}

std::vector<Term> Formulas::terms_of(Formula formula) {
  Coefficients coefficients;
  collect(formula, kOne, coefficients);
  std::vector<Term> terms;
  for (const auto& [factors, coefficient] : coefficients) {
    if (coefficient != kZero) terms.push_back({coefficient, factors.first, factors.second});
  }
  return terms;
}

std::vector<double> Formulas::evaluate(
    Formula formula, std::size_t count,
    const std::function<std::vector<double>(const Expression&)>& read) const {
  std::map<Formula, std::vector<double>> values;
  for (const Formula part : parts_of({formula})) {
    const Expression& expression = expressions_[part];
    std::vector<double> result(count, expression.number);
    const auto combine = [&](auto operation) {
      std::ranges::transform(values[expression.a], values[expression.b], result.begin(), operation);
    };
    if (expression.kind == Kind::kInput) result = read(expression);
    if (expression.kind == Kind::kAdd) combine(std::plus{});
    if (expression.kind == Kind::kMultiply) combine(std::multiplies{});
    if (expression.kind == Kind::kCall) {
      result = applied(expression.function, values[expression.a], values[expression.b]);
    }
    values[part] = std::move(result);
  }
  return std::move(values[formula]);
}

}  // namespace noise2net::dynamics::typed
