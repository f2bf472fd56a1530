#include "dynamics/typed/compiler.hpp"

#include <algorithm>
#include <set>
#include <utility>

namespace noise2net::dynamics::typed {
namespace {

/// Writes the instructions for some formulas, and computes each of their common parts once.
class Compiler {
 public:
  /// What the compilers of a program and of its link sums share.
  struct Shared {
    Equations& equations;
    int lanes;
    const NodeValues& values;
    std::ptrdiff_t registers = 0;

    std::ptrdiff_t width() const {
      return (std::ssize(equations.variables) + std::ssize(equations.signals)) * lanes;
    }
    /// When the rows of a block are full, the next register begins another set of them.
    Place new_register() {
      const std::ptrdiff_t column = kLaneMultiple * registers++;
      return {Space::kRegisters, column / width() * kNodesInBlock * width() + column % width()};
    }
  };

  Compiler(Shared& shared, const std::vector<Formula>& results)
      : shared_(&shared),
        formulas_(&shared.equations.formulas),
        needed_(formulas_->parts_of(results)) {}

  Place column(Space space, std::size_t index) const {
    return {space, static_cast<std::ptrdiff_t>(index) * shared_->lanes};
  }
  /// Says that the value is there already.
  void assume(Formula formula, Place place) { places_.emplace(formula, place); }
  /// Says where the value should go when it is computed, which saves copying it there.
  void prefer(Formula formula, Place place) { preferred_.emplace(formula, place); }

  /// Sums neighbouring columns in one walk over the links, as they share cache lines.
  void sum_columns() {
    std::set<int> columns;
    for (const Formula part : needed_) {
      const Expression input = (*formulas_)[part];
      if (input.kind == Expression::Kind::kInput && input.source == Source::kColumnSum) {
        columns.insert(input.index);
      }
    }
    for (const int index : columns) {
      if (!columns.contains(index - 1) || code_.back().results.size() == kMostColumnsAtOnce) {
        code_.push_back({Instruction::Kind::kSumColumns, {column(Space::kIn, index)}});
      }
      code_.back().results.push_back(result_for(formulas_->input(Source::kColumnSum, index)));
    }
  }

  void store(Formula formula, Place place) {
    const Place computed = place_of(formula);
    if (computed == place) return;
    code_.push_back(combination({Formulas::kZero, Formulas::kOne}, {computed}, 0));
    code_.back().results = {place};
  }

  std::vector<Instruction> code() && { return std::move(code_); }

 private:
  Place result_for(Formula formula) {
    const auto preferred = preferred_.find(formula);
    return places_[formula] =
               preferred != preferred_.end() ? preferred->second : shared_->new_register();
  }

  Place place_of(Formula formula) {
    if (places_.contains(formula)) return places_[formula];
    const Expression expression = (*formulas_)[formula];
    const bool is_input = expression.varies && expression.kind == Expression::Kind::kInput;
    const bool is_call = expression.varies && expression.kind == Expression::Kind::kCall;
    for (const auto& [source, space] : {std::pair{Source::kVariable, Space::kIn},
                                        {Source::kNext, Space::kOut},
                                        {Source::kBlend, Space::kBlend}}) {
      if (is_input && expression.source == source) return column(space, expression.index);
    }
    Instruction instruction = is_input  ? input(expression)
                              : is_call ? call(expression)
                                        : sum_of_terms(formula);
    instruction.results = {result_for(formula)};
    if (instruction.function == Function::kSinAndCos && expression.function == Function::kCos) {
      std::swap(instruction.results.front(), instruction.operands.back());
    }
    code_.push_back(std::move(instruction));
    return places_[formula];
  }

  Instruction input(const Expression& input) {
    if (input.source == Source::kTime) return {Instruction::Kind::kTime};
    if (input.source == Source::kKick) {
      return {.kind = Instruction::Kind::kKick, .count = input.index};
    }
    const LinkSum& sum = shared_->equations.link_sums[input.index];
    Instruction instruction{Instruction::Kind::kSumLinks};
    Compiler body(*shared_, {sum.term});
    for (int index = 0; index < std::ssize(sum.gathered); ++index) {
      const auto& [own, of_source] = sum.gathered[index];
      const Place from = of_source ? column(Space::kIn, *of_source) : place_of(own);
      const Place to = body.result_for(formulas_->input(Source::kGathered, index));
      instruction.gathers.push_back({of_source.has_value(), from, to});
    }
    instruction.operands = {body.place_of(sum.term)};
    instruction.body = std::move(body).code();
    return instruction;
  }

  Instruction call(const Expression& call) {
    Instruction instruction{
        .kind = Instruction::Kind::kCall,
        .operands = {place_of(call.a),
                     place_of(call.function >= Function::kAtan2 ? call.b : call.a)},
        .function = call.function};
    if (call.function != Function::kSin && call.function != Function::kCos) return instruction;
    const Formula twin =
        formulas_->call(call.function == Function::kSin ? Function::kCos : Function::kSin, call.a);
    if (std::ranges::binary_search(needed_, twin) && !places_.contains(twin)) {
      instruction.function = Function::kSinAndCos;
      instruction.operands.back() = result_for(twin);
    }
    return instruction;
  }

  /// Returns the last instruction of the sum. Any before it pass on their part in a register.
  Instruction sum_of_terms(Formula formula) {
    Formula constant = Formulas::kZero;
    // Both lists are taken from their ends. That adds the variables last, as they were named first.
    // So the small changes are summed before a large value, such as a phase, can round them off.
    std::vector<std::pair<Formula, Place>> scaled;
    std::vector<std::tuple<Formula, Place, Place>> products;
    for (const auto& [coefficient, first, second] : formulas_->terms_of(formula)) {
      if (first == Formulas::kOne) {
        constant = coefficient;
      } else if (second == Formulas::kOne) {
        scaled.emplace_back(coefficient, place_of(first));
      } else {
        const Place of_first = place_of(first);  // in a fixed order, as it emits instructions
        products.emplace_back(coefficient, of_first, place_of(second));
      }
    }
    for (;;) {
      std::vector<Formula> coefficients{std::exchange(constant, Formulas::kZero)};
      std::vector<Place> operands;
      int count = 0;
      for (; count < kMostProducts && !products.empty(); ++count, products.pop_back()) {
        const auto& [coefficient, first, second] = products.back();
        coefficients.push_back(coefficient);
        operands.insert(operands.end(), {first, second});
      }
      for (int i = 0; i < kMostScaled && !scaled.empty(); ++i, scaled.pop_back()) {
        coefficients.push_back(scaled.back().first);
        operands.push_back(scaled.back().second);
      }
      Instruction instruction = combination(coefficients, std::move(operands), count);
      if (scaled.empty() && products.empty()) return instruction;
      instruction.results = {scaled.emplace_back(Formulas::kOne, shared_->new_register()).second};
      code_.push_back(std::move(instruction));
    }
  }

  Instruction combination(const std::vector<Formula>& coefficients, std::vector<Place> operands,
                          int products) const {
    Instruction instruction{Instruction::Kind::kCombine, std::move(operands), {}, products};
    const auto is_number = [&](Formula it) { return formulas_->number_in(it).has_value(); };
    const bool is_uniform = std::ranges::all_of(coefficients, is_number);
    const std::size_t terms = coefficients.size();
    instruction.coefficient_stride = is_uniform ? 0 : std::ssize(coefficients);
    for (std::size_t term = 0; term < terms; ++term) {
      const std::vector<double> values =
          is_uniform ? std::vector{*formulas_->number_in(coefficients[term])}
                     : shared_->values.of(*formulas_, coefficients[term]);
      instruction.coefficients.resize(values.size() * terms);
      for (std::size_t slot = 0; slot < values.size(); ++slot) {
        instruction.coefficients[slot * terms + term] = values[slot];
      }
    }
    return instruction;
  }

  Shared* shared_;
  Formulas* formulas_;
  std::vector<Formula> needed_;
  std::map<Formula, Place> places_;
  std::map<Formula, Place> preferred_;
  std::vector<Instruction> code_;
};

}  // namespace

Program compile(Equations& equations, const std::vector<Formula>& columns, bool up_to_date,
                int lanes, const NodeValues& values) {
  Compiler::Shared shared{equations, lanes, values};
  Compiler compiler(shared, columns);
  for (std::size_t i = 0; up_to_date && i < equations.signals.size(); ++i) {
    compiler.assume(equations.signals[i],
                    compiler.column(Space::kIn, equations.variables.size() + i));
  }
  compiler.sum_columns();
  for (std::size_t i = 0; i < columns.size(); ++i) {
    compiler.prefer(columns[i], compiler.column(Space::kOut, i));
  }
  for (std::size_t i = 0; i < columns.size(); ++i) {
    compiler.store(columns[i], compiler.column(Space::kOut, i));
  }
  const std::size_t extent = shared.new_register().offset + kNodesInBlock * shared.width();
  return {std::move(compiler).code(), extent};
}

}  // namespace noise2net::dynamics::typed
