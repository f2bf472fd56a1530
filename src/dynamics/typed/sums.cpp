// A term f(own values) g(neighbour's values) *separates*: its sum is f times a sparse product with
// the signal g, which each node computes once. Only other terms are computed for each link.
#include <algorithm>

#include "dynamics/typed/equations.hpp"

namespace noise2net::dynamics::typed {
namespace {

constexpr Formula kZero = Formulas::kZero;
constexpr Formula kOne = Formulas::kOne;

/// A sum of products of one factor for each end of a link.
struct Separated {
  std::map<Formula, Formula> own_by_neighbours;
  /// How many differences of large values are multiplied out. With two, as in (x_j - x)^2, the
  /// terms could cancel to nothing but rounding errors. Sines and cosines are never large.
  int differences = 0;
};

class Separator {
 public:
  explicit Separator(Formulas& formulas) : formulas_(&formulas) {}

  std::optional<Separated> separate(Formula formula) {
    // The arguments of functions such as tan appear twice, so nesting would double the work.
    if (!done_.contains(formula)) done_[formula] = separate_anew(formula);
    return done_[formula];
  }

 private:
  struct Wave {
    Separated sine;
    Separated cosine;
  };

  std::optional<Separated> separate_anew(Formula formula) {
    constexpr std::size_t kMostTerms = 12;  // more would cost as much as the work for each link
    const Expression part = (*formulas_)[formula];
    const bool is_product = part.kind == Expression::Kind::kMultiply;
    const bool is_scaled =
        is_product && (formulas_->number_in(part.a) || formulas_->number_in(part.b));
    if (!part.reads_neighbour || (!part.reads_node && !is_scaled)) return one_sided(formula);
    if (part.kind == Expression::Kind::kCall) {
      if (part.function != Function::kSin && part.function != Function::kCos) return std::nullopt;
      const std::optional<Wave> wave = wave_of(part.a);
      if (!wave) return std::nullopt;
      return part.function == Function::kSin ? wave->sine : wave->cosine;
    }
    const std::optional<Separated> a = separate(part.a);
    const std::optional<Separated> b = separate(part.b);
    if (!a || !b) return std::nullopt;
    Separated both = is_product ? product(*a, *b) : sum(*a, *b);
    both.differences = is_product ? a->differences + b->differences : 1;
    if (both.differences > 1 || both.own_by_neighbours.size() > kMostTerms) return std::nullopt;
    return both;
  }

  Separated one_sided(Formula formula) const {
    if ((*formulas_)[formula].reads_neighbour) return {{{formula, kOne}}};
    return {{{kOne, formula}}};
  }

  void add_term(Separated& sum, Formula neighbours, Formula own) {
    Formula& total = sum.own_by_neighbours.try_emplace(neighbours, kZero).first->second;
    total = formulas_->add(total, own);
    if (total == kZero) sum.own_by_neighbours.erase(neighbours);
  }

  Separated sum(Separated a, const Separated& b) {
    for (const auto& [neighbours, own] : b.own_by_neighbours) add_term(a, neighbours, own);
    return a;
  }

  Separated product(const Separated& a, const Separated& b) {
    Separated result;
    for (const auto& [neighbours_a, own_a] : a.own_by_neighbours) {
      for (const auto& [neighbours_b, own_b] : b.own_by_neighbours) {
        const Formula neighbours = formulas_->multiply(neighbours_a, neighbours_b);
        add_term(result, neighbours, formulas_->multiply(own_a, own_b));
      }
    }
    return result;
  }

  Separated negated(const Separated& a) { return product(a, one_sided(formulas_->number(-1))); }

  /// Takes out a leading minus, so that a node's own sin(-x) is found among its signals.
  Wave one_sided_wave(const std::vector<Term>& terms) {
    Formulas& f = *formulas_;
    const bool flips = !terms.empty() && f.number_in(terms.front().coefficient).value_or(0) < 0;
    Formula angle = kZero;
    for (const auto& [coefficient, first, second] : terms) {
      const Formula scale = flips ? f.negate(coefficient) : coefficient;
      angle = f.add(angle, f.multiply(scale, f.multiply(first, second)));
    }
    const Separated sine = one_sided(f.call(Function::kSin, angle));
    return {flips ? negated(sine) : sine, one_sided(f.call(Function::kCos, angle))};
  }

  /// Applies the addition theorems to the constant, the node's and the neighbour's part of an
  /// angle.
  std::optional<Wave> wave_of(Formula angle) {
    std::array<std::vector<Term>, 3> parts;
    for (const Term& term : formulas_->terms_of(angle)) {
      const Expression factors = (*formulas_)[formulas_->multiply(term.first, term.second)];
      const bool reads_node = factors.reads_node || (*formulas_)[term.coefficient].reads_node;
      if (factors.reads_neighbour && reads_node) return std::nullopt;
      parts[factors.reads_neighbour ? 2 : factors.varies ? 1 : 0].push_back(term);
    }
    Wave total = one_sided_wave({});
    for (const std::vector<Term>& part : parts) {
      const auto [sine, cosine] = one_sided_wave(part);
      total = {sum(product(total.sine, cosine), product(total.cosine, sine)),
               sum(product(total.cosine, cosine), negated(product(total.sine, sine)))};
    }
    return total;
  }

  Formulas* formulas_;
  std::map<Formula, std::optional<Separated>> done_;
};

/// Returns the column in which a node offers this formula of a neighbour's values.
int column_for(Equations& equations, Formula of_neighbour) {
  Formulas& formulas = equations.formulas;
  const Formula own = formulas.rewritten(of_neighbour, [&](Formula part) -> std::optional<Formula> {
    if (formulas[part].kind != Expression::Kind::kInput) return std::nullopt;
    return formulas.input(formulas[part].source, formulas[part].index);
  });
  if (formulas[own].kind == Expression::Kind::kInput && formulas[own].source == Source::kVariable) {
    return formulas[own].index;
  }
  std::vector<Formula>& signals = equations.signals;
  if (std::ranges::count(signals, own) == 0) signals.push_back(own);
  return static_cast<int>(std::ranges::find(signals, own) - signals.begin() +
                          equations.variables.size());
}

Formula sum_link_by_link(Equations& equations, Formula term) {
  Formulas& formulas = equations.formulas;
  LinkSum sum{};
  sum.term = formulas.rewritten(term, [&](Formula part) -> std::optional<Formula> {
    const Expression expression = formulas[part];
    if (expression.reads_node == expression.reads_neighbour) return std::nullopt;
    // A sign or a scale costs nothing within a sum of terms, but a signal would travel.
    if (expression.kind == Expression::Kind::kMultiply &&
        (formulas.number_in(expression.a) || formulas.number_in(expression.b))) {
      return std::nullopt;
    }
    sum.gathered.push_back({part, std::nullopt});
    if (expression.reads_neighbour) sum.gathered.back() = {kZero, column_for(equations, part)};
    return formulas.input(Source::kGathered, static_cast<int>(sum.gathered.size()) - 1);
  });
  equations.link_sums.push_back(std::move(sum));
  return formulas.input(Source::kLinkSum, static_cast<int>(equations.link_sums.size()) - 1);
}

}  // namespace

Formula sum_over_links(Equations& equations, Formula term) {
  Formulas& formulas = equations.formulas;
  equations.has_sums = true;
  const std::optional<Separated> separated = Separator(formulas).separate(term);
  if (!separated) return sum_link_by_link(equations, term);
  Formula total = kZero;
  for (const auto& [neighbours, own] : separated->own_by_neighbours) {
    const Formula sum = neighbours == kOne
                            ? formulas.input(Source::kStrength)
                            : formulas.input(Source::kColumnSum, column_for(equations, neighbours));
    total = formulas.add(total, formulas.multiply(own, sum));
  }
  return total;
}

}  // namespace noise2net::dynamics::typed
