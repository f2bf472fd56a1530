// The libraries for formulas, such as muParser and ExprTk, keep their trees to themselves, and the
// sums must be rewritten. With a parser generator, the advice for each mistake would still be ours.
#include "dynamics/typed/parser.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "noise2net/text/fields.hpp"

namespace noise2net::dynamics::typed {
namespace {

/// A function of the language, which has a kernel, or else a formula in its arguments a and b.
struct KnownFunction {
  std::string_view name;
  std::size_t arguments;
  Function kernel{};
  std::string_view formula{};

  /// In a formula, each u is a random number of its own.
  bool draws() const { return formula.find('u') != std::string_view::npos; }
};

constexpr std::array kFunctions = std::to_array<KnownFunction>({
    {"sin", 1, Function::kSin},
    {"cos", 1, Function::kCos},
    {"tan", 1, {}, "sin(a) / cos(a)"},
    {"asin", 1, {}, "atan2(a, sqrt((1 - a) * (1 + a)))"},
    {"acos", 1, {}, "atan2(sqrt((1 - a) * (1 + a)), a)"},
    {"atan", 1, {}, "atan2(a, 1)"},
    {"atan2", 2, Function::kAtan2},
    {"sinh", 1, {}, "(expm1(a) - expm1(-a)) / 2"},
    {"cosh", 1, {}, "(exp(a) + exp(-a)) / 2"},
    {"tanh", 1, Function::kTanh},
    {"sigmoid", 1, {}, "1 / (1 + exp(-a))"},
    {"exp", 1, Function::kExp},
    {"expm1", 1, Function::kExpm1},
    {"log", 1, Function::kLog},
    {"ln", 1, Function::kLog},
    {"log10", 1, {}, "log(a) / log(10)"},
    {"log2", 1, {}, "log(a) / log(2)"},
    {"sqrt", 1, Function::kSqrt},
    {"pow", 2, {}, "a ^ b"},
    {"abs", 1, Function::kAbs},
    {"sign", 1, {}, "(a > 0) - (a < 0)"},
    {"heaviside", 1, {}, "a > 0"},
    {"floor", 1, Function::kFloor},
    {"ceil", 1, {}, "-floor(-a)"},
    {"mod", 2, {}, "a - b * floor(a / b)"},
    {"min", 2, Function::kMin},
    {"max", 2, Function::kMax},
    {"uniform", 2, {}, "a + (b - a) * u"},
    {"normal", 2, {}, "a + b * sqrt(-2 * log(u)) * cos(6.283185307179586 * u)"},
    {"lognormal", 2, {}, "exp(a + b * sqrt(-2 * log(u)) * cos(6.283185307179586 * u))"},
    {"lorentzian", 2, {}, "a + b * tan(3.141592653589793 * (u - 0.5))"},
    {"exponential", 1, {}, "-a * log(u)"},
    {"bernoulli", 1, {}, "u < a"},
});

/// Parses by recursive descent, with a member for each level of precedence.
class Parser {
 public:
  Parser(std::span<const Token> tokens, const Scope& scope, Equations& equations)
      : next_(tokens.data()), scope_(&scope), equations_(&equations), f_(&equations.formulas) {}

  Formula whole() {
    const Formula formula = comparison();
    if (next_->kind != Token::Kind::kEnd) throw unexpected();
    return formula;
  }

 private:
  bool take(std::string_view symbol) {
    if (!next_->is(symbol)) return false;
    ++next_;
    return true;
  }

  Formula comparison() {
    Formula left = terms();
    const Token& sign = *next_;
    if (!take("<") && !take(">") && !take("<=") && !take(">=")) return left;
    Formula right = terms();
    if (sign.is(">") || sign.is("<=")) std::swap(left, right);
    const Formula less = f_->call(Function::kLess, left, right);
    return sign.text.size() == 1 ? less : f_->subtract(Formulas::kOne, less);
  }

  Formula terms() {
    Formula total = factors();
    for (const Token* sign = next_; take("+") || take("-"); sign = next_) {
      const Formula term = factors();
      total = finite(*sign, sign->is("+") ? f_->add(total, term) : f_->subtract(total, term));
    }
    return total;
  }

  Formula factors() {
    Formula product = signed_power();
    for (const Token* sign = next_; take("*") || take("/"); sign = next_) {
      const Formula factor = signed_power();
      if (is_users_ && sign->is("/") && factor == Formulas::kZero) {
        throw sign->mistake("this divides by zero; check the parameters in the divisor");
      }
      product = finite(*sign, sign->is("*")      ? f_->multiply(product, factor)
                              : divides_exactly_ ? f_->call(Function::kDivide, product, factor)
                                                 : f_->divide(product, factor));
    }
    return product;
  }

  /// As in mathematics, -x^2 is -(x^2), and 2^3^2 is 2^9. All recursion passes through here.
  Formula signed_power() {
    if (++depth_ > kDeepestNesting + 1) {
      throw next_->mistake("the formula is nested more than {} deep; simplify it", kDeepestNesting);
    }
    Formula result{};
    if (take("-")) {
      result = f_->negate(signed_power());
    } else if (take("+")) {
      result = signed_power();
    } else {
      result = operand();
      if (const Token& sign = *next_; take("^")) {
        result = finite(sign, f_->power(result, signed_power()));
      }
    }
    --depth_;
    return result;
  }

  Formula operand() {
    const Token& token = *next_;
    if (token.kind == Token::Kind::kEnd) {
      throw token.mistake("the formula ends too early; add a number, a name or a bracket");
    }
    ++next_;
    if (token.kind == Token::Kind::kName) {
      return next_->is("(") ? call(token) : scope_->value_of(token, within_sum_);
    }
    if (token.kind == Token::Kind::kNumber) {
      const std::optional<double> number = text::parse_number(token.text);
      if (number) return finite(token, f_->number(*number));
      throw token.mistake("'{:.40}' is not a number; write one like 0.5 or 2e-3", token.text);
    }
    if (!token.is("(")) {
      throw token.mistake("'{}' cannot stand here; write a number, a name or a round bracket",
                          token.text);
    }
    const Formula inner = comparison();
    close(token);
    return inner;
  }

  void close(const Token& opening) {
    if (take(")")) return;
    if (next_->kind != Token::Kind::kEnd) throw unexpected();
    throw opening.mistake("this bracket is never closed; add a ')'");
  }

  /// Returns the error for what follows a complete operand, but is no operator.
  Error unexpected() const {
    const Token& token = *next_;
    if (token.is(")")) return token.mistake("this ')' closes nothing; delete it, or add a '('");
    if (token.is(",")) return token.mistake("a comma cannot stand here; write decimals as 0.5");
    if (token.is("=")) return token.mistake("a line has only one '='; give each name its own line");
    if (token.kind == Token::Kind::kSymbol && !token.is("(")) {
      return token.mistake("'{}' cannot stand here; the operators are + - * / ^ and one comparison",
                           token.text);
    }
    if (token.line != next_[-1].line) {
      return token.mistake(
          "this line has no '='; write NAME = FORMULA, or begin with an operator "
          "to continue the line above");
    }
    return token.mistake("an operator is missing before '{:.40}'; write a product with *",
                         token.text);
  }

  Formula finite(const Token& token, Formula formula) const {
    if (!is_users_ || std::isfinite(f_->number_in(formula).value_or(0))) return formula;
    throw token.mistake("'{:.40}' gives no finite number here; check the values that it gets",
                        token.text);
  }

  std::vector<Formula> arguments(const Token& name, std::size_t count) {
    const Token& opening = *next_++;
    std::vector<Formula> values{comparison()};
    while (take(",")) values.push_back(comparison());
    close(opening);
    if (values.size() == count) return values;
    throw name.mistake("{} takes {}, not {}; write {}({})", name.text,
                       text::counted(count, "argument"), values.size(), name.text,
                       count == 1 ? "a" : "a, b");
  }

  Formula sum(const Token& name) {
    if (within_sum_) throw name.mistake("a sum cannot hold another; move one of them out");
    if (!scope_->allows_sums) {
      throw name.mistake("a sum cannot stand here; use it in [equations], [map] or [noise]");
    }
    within_sum_ = true;
    const Formula total = sum_over_links(*equations_, arguments(name, 1).front());
    within_sum_ = false;
    if (equations_->signals.size() <= kMostSignals) return total;
    throw name.mistake("the sums need more than {} functions of a neighbour's values; use fewer",
                       kMostSignals);
  }

  Formula call(const Token& name) {
    if (name.text == "sum") return sum(name);
    const auto* const known = std::ranges::find(kFunctions, name.text, &KnownFunction::name);
    if (known == kFunctions.end()) {
      std::vector<std::string> names{"sum"};
      for (const KnownFunction& function : kFunctions) names.emplace_back(function.name);
      throw name.mistake("there is no function '{:.40}', and a product needs a *; {}", name.text,
                         suggestion(name.text, names));
    }
    if (known->draws() && !scope_->allows_draws) {
      throw name.mistake(
          "{} is drawn once for each node; give it a name in [parameters], or use "
          "[noise] for random kicks",
          name.text);
    }
    const bool rounds = name.text == "floor" || name.text == "ceil";
    const bool outside = std::exchange(divides_exactly_, divides_exactly_ || rounds);
    std::vector<Formula> values = arguments(name, known->arguments);
    divides_exactly_ = outside;
    values.resize(2, Formulas::kZero);
    return finite(name, known->formula.empty() ? f_->call(known->kernel, values[0], values[1])
                                               : expand(known->formula, values));
  }

  Formula expand(std::string_view formula, std::span<const Formula> values) {
    std::vector<Token> tokens = tokens_of(formula, "");
    tokens.push_back(tokens.back().end());
    const Scope scope{[&](const Token& name, bool /*within_sum*/) {
      return name.text == "u" ? f_->input(Source::kDraw, draws_++) : values[name.text == "b"];
    }};
    Parser parser(tokens, scope, *equations_);
    parser.is_users_ = false;
    return parser.whole();
  }

  const Token* next_;
  const Scope* scope_;
  Equations* equations_;
  Formulas* f_;
  int depth_ = 0;
  int draws_ = 0;
  bool within_sum_ = false;
  /// A product with the inverse is faster, but floor(49 * (1 / 49)) is 0.
  bool divides_exactly_ = false;
  bool is_users_ = true;  ///< our own formulas may pass through infinity, as sigmoid(-1000) does
};

}  // namespace

Formula parse_formula(std::span<const Token> tokens, const Scope& scope, Equations& equations) {
  if (tokens.size() > kMostSymbols + 1) {
    throw tokens[kMostSymbols].mistake("a formula may have {} symbols at most; shorten it",
                                       kMostSymbols);
  }
  return Parser(tokens, scope, equations).whole();
}

}  // namespace noise2net::dynamics::typed
