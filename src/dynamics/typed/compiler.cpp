#include "dynamics/typed/compiler.hpp"

#include <algorithm>
#include <set>

namespace noise2net::dynamics::typed {
namespace {

/// Writes the instructions for some formulas, and computes each of their common parts once.
class Compiler {
 public:
  /// What the compilers of a program and of its link sums share.
  struct Shared {
    Equations& equations;
    int lanes;
    const std::function<Coefficient(Formula)>& coefficient_for;
    int registers = 0;
  };

  Compiler(Shared& shared, const std::vector<Formula>& results)
      : shared_(&shared),
        formulas_(&shared.equations.formulas),
        needed_(formulas_->parts_of(results)) {}

  Place column(Space space, std::size_t index) const {
    return {space, static_cast<int>(index) * shared_->lanes};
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
      const Place place = new_register();
      assume(formulas_->input(Source::kColumnSum, index), place);
      if (!columns.contains(index - 1) || code_.back().count == kMostColumnsAtOnce) {
        code_.push_back({Instruction::Kind::kSumColumns, place, column(Space::kIn, index)});
      }
      ++code_.back().count;
    }
  }

  void store(Formula formula, Place place) {
    const Place computed = place_of(formula);
    if (computed == place) return;
    code_.push_back({.kind = Instruction::Kind::kCombine,
                     .result = place,
                     .constant = shared_->coefficient_for(Formulas::kZero),
                     .scaled = {{shared_->coefficient_for(Formulas::kOne), computed, {}}}});
  }

  std::vector<Instruction> code() && { return std::move(code_); }

 private:
  Place new_register() const {
    return {Space::kRegisters, shared_->registers++ * kValuesInRegister};
  }

  Place result_for(Formula formula) {
    const auto preferred = preferred_.find(formula);
    return places_[formula] = preferred != preferred_.end() ? preferred->second : new_register();
  }

  Place place_of(Formula formula) {
    if (places_.contains(formula)) return places_[formula];
    const Expression expression = (*formulas_)[formula];
    if (expression.varies && expression.kind == Expression::Kind::kInput) {
      return places_[formula] = read(expression);
    }
    const bool is_call = expression.varies && expression.kind == Expression::Kind::kCall;
    Instruction instruction = is_call ? call(expression) : combination(formula);
    instruction.result = result_for(formula);
    if (instruction.function == Function::kSinAndCos && expression.function == Function::kCos) {
      std::swap(instruction.result, instruction.second);
    }
    code_.push_back(std::move(instruction));
    return places_[formula];
  }

  Place read(const Expression& input) {
    if (input.source == Source::kVariable) return column(Space::kIn, input.index);
    if (input.source == Source::kNext) return column(Space::kOut, input.index);
    if (input.source == Source::kBlend) return column(Space::kBlend, input.index);
    if (input.source == Source::kTime) return {Space::kTime};
    Instruction instruction{.kind = Instruction::Kind::kKick, .result = {}, .count = input.index};
    if (input.source == Source::kLinkSum) {
      instruction = link_sum(shared_->equations.link_sums[input.index]);
    }
    instruction.result = new_register();
    return code_.emplace_back(std::move(instruction)).result;
  }

  Instruction link_sum(const LinkSum& sum) {
    Instruction instruction{Instruction::Kind::kSumLinks, {}};
    Compiler body(*shared_, {sum.term});
    for (int index = 0; index < std::ssize(sum.gathered); ++index) {
      const auto& [own, of_source] = sum.gathered[index];
      const Place from = of_source ? column(Space::kIn, *of_source) : place_of(own);
      instruction.gathers.push_back({of_source.has_value(), from, new_register()});
      body.assume(formulas_->input(Source::kGathered, index), instruction.gathers.back().to);
    }
    instruction.first = body.place_of(sum.term);
    instruction.body = std::move(body).code();
    return instruction;
  }

  Instruction call(const Expression& call) {
    Instruction instruction{Instruction::Kind::kCall, {}, place_of(call.a), {}, call.function};
    instruction.second = call.function >= Function::kAtan2 ? place_of(call.b) : instruction.first;
    if (call.function != Function::kSin && call.function != Function::kCos) return instruction;
    const Formula twin =
        formulas_->call(call.function == Function::kSin ? Function::kCos : Function::kSin, call.a);
    if (std::ranges::binary_search(needed_, twin) && !places_.contains(twin)) {
      instruction.function = Function::kSinAndCos;
      instruction.second = result_for(twin);
    }
    return instruction;
  }

  Instruction combination(Formula formula) {
    Instruction instruction{Instruction::Kind::kCombine, {}};
    Formula constant = Formulas::kZero;
    for (const auto& [coefficient, first, second] : formulas_->terms_of(formula)) {
      if (first == Formulas::kOne) {
        constant = coefficient;
        continue;
      }
      const bool is_product = second != Formulas::kOne;
      const Product term{shared_->coefficient_for(coefficient), place_of(first),
                         is_product ? place_of(second) : Place{}};
      (is_product ? instruction.products : instruction.scaled).push_back(term);
    }
    // The variables were named first. Added last, a large one rounds the small changes only once.
    std::ranges::reverse(instruction.scaled);
    instruction.constant = shared_->coefficient_for(constant);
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
                int lanes, const std::function<Coefficient(Formula)>& coefficient_for) {
  Compiler::Shared shared{equations, lanes, coefficient_for};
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
  return {std::move(compiler).code(), shared.registers};
}

}  // namespace noise2net::dynamics::typed
