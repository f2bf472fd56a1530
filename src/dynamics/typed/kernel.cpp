#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dynamics/typed/kernel.cpp"
#include <hwy/foreach_target.h>  // must come first: it includes this file once for each target

#include <algorithm>

#include "dynamics/typed/functions-inl.hpp"
#include "dynamics/typed/program.hpp"

HWY_BEFORE_NAMESPACE();
namespace noise2net::dynamics::HWY_NAMESPACE {

using typed::Instruction;
using typed::Place;

/// The nodes and replicas that instructions work on at the moment.
struct Block {
  const EulerStep& step;
  const typed::Context& context;
  std::array<double*, 4> spaces;
  int slot;
  int count;
  int lane;

  HWY_INLINE double* at(Place place) const {
    return spaces[static_cast<int>(place.space)] + place.offset;
  }
};

template <int kProducts, int kScaled>
HWY_FLATTEN void combine(const Instruction& instruction, const Block& block) {
  const hn::ScalableTag<double> d;
  std::array<const double*, 2 * kProducts + kScaled> operands{};
  for (std::size_t i = 0; i < operands.size(); ++i) operands[i] = block.at(instruction.operands[i]);
  double* const result = block.at(instruction.results.front());
  const std::ptrdiff_t width = block.context.width;
  const std::ptrdiff_t stride = instruction.coefficient_stride;
  const double* coefficients = instruction.coefficients.data() + block.slot * stride;
#pragma GCC unroll 1
  for (std::ptrdiff_t row = 0, end = block.count * width; row < end; row += width) {
    std::array<Doubles, 1 + kProducts + kScaled> scales{};
    for (std::size_t i = 0; i < scales.size(); ++i) scales[i] = all(coefficients[i]);
    coefficients += stride;
#pragma GCC unroll 2
    for (std::size_t lane = 0; lane < kLaneMultiple; lane += kVectorLanes) {
      const auto load = [&](int i) HWY_ATTR { return hn::Load(d, operands[i] + row + lane); };
      Doubles sum = scales[0];
      for (int i = 0; i < kProducts; ++i) {
        sum = fused(scales[1 + i] * load(2 * i), load(2 * i + 1), sum);
      }
      for (int i = 0; i < kScaled; ++i) {
        sum = fused(scales[1 + kProducts + i], load(2 * kProducts + i), sum);
      }
      hn::Store(sum, d, result + row + lane);
    }
  }
}

HWY_FLATTEN void kick(const Instruction& instruction, const Block& block) {
  const hn::ScalableTag<double> d;
  const hn::Rebind<float, decltype(d)> floats;
  const auto [a, b] = block.context.kicks[instruction.count];
  double* result = block.at(instruction.results.front());
  const std::ptrdiff_t width = block.context.width;
  const std::size_t lanes = block.step.lanes;
  const std::size_t first = block.slot * lanes + block.lane;
  for (std::size_t at = first, end = at + block.count * lanes; at < end;
       at += lanes, result += width) {
    for (std::size_t lane = 0; lane < kLaneMultiple; lane += kVectorLanes) {
      const auto sum = hn::Load(floats, a + at + lane) + hn::Load(floats, b + at + lane);
      hn::Store(hn::PromoteTo(d, sum), d, result + lane);
    }
  }
}

void fill(const Instruction& instruction, const Block& block, double value) {
  for (int node = 0; node < block.count; ++node) {
    std::fill_n(block.at(instruction.results.front()) + node * block.context.width, kLaneMultiple,
                value);
  }
}

template <int kColumns, bool kWeighted>
HWY_FLATTEN void sum_columns(const Instruction& instruction, const Block& block) {
  const hn::ScalableTag<double> d;
  const EulerStep step = block.step;  // a copy, so the compiler knows that no store changes it
  const std::ptrdiff_t width = block.context.width;
  std::array<double*, kColumns> results{};
  for (int i = 0; i < kColumns; ++i) results[i] = block.at(instruction.results[i]);
  const double* const summed = step.in + instruction.operands.front().offset + block.lane;
  const auto sum = [&, first = block.slot, count = block.count](std::size_t lanes) HWY_ATTR {
    for (std::size_t lane = 0; lane < kLaneMultiple; lane += kVectorsAtOnce * kVectorLanes) {
      for (int node = 0; node < count; ++node) {
        const auto sums =
            sum_inputs<Node<kColumns>, kWeighted>(step, first + node, summed + lane, lanes);
        for (int column = 0; column < kColumns; ++column) {
          double* const row = results[column] + node * width + lane;
          for (std::size_t part = 0; part < kVectorsAtOnce; ++part) {
            hn::Store(sums[part][column], d, row + part * kVectorLanes);
          }
        }
      }
    }
  };
  // The usual number of lanes is passed as a constant, so that the compiler knows the stride.
  kColumns > 1 && step.lanes == kLaneMultiple ? sum(kLaneMultiple) : sum(step.lanes);
}

void run_block(std::span<const Instruction> instructions, const Block& block);

HWY_INLINE void copy_lanes(const double* from, double* to) {
  const hn::ScalableTag<double> d;
  for (std::size_t lane = 0; lane < kLaneMultiple; lane += kVectorLanes) {
    hn::Store(hn::Load(d, from + lane), d, to + lane);
  }
}

/// The block's links form blocks of their own. Each node adds its links in order, so the bits do
/// not depend on where a block ends.
void sum_links(const Instruction& instruction, const Block& block) {
  const hn::ScalableTag<double> d;
  const EulerStep step = block.step;
  const int* const starts = step.input_starts + block.slot;
  const std::ptrdiff_t width = block.context.width;
  double* const sums = block.at(instruction.results.front());
  const double* const terms = block.at(instruction.operands.front());
  fill(instruction, block, 0);
  Block links = block;
  std::array<int, typed::kNodesInBlock> targets{};
  for (int first = starts[0], target = 0; first < starts[block.count]; first += links.count) {
    const int count = links.count = std::min(typed::kNodesInBlock, starts[block.count] - first);
    for (int link = 0; link < count; ++link) {
      while (starts[target + 1] <= first + link) ++target;
      targets[link] = target;
    }
    for (const auto [of_source, from, to] : instruction.gathers) {
      const double* const own = block.at(from);
      const double* const column = step.in + from.offset + block.lane;
      double* const gathered = block.at(to);
      for (int link = 0; link < count; ++link) {
        copy_lanes(of_source ? column + step.input_rows[first + link] : own + targets[link] * width,
                   gathered + link * width);
      }
    }
    run_block(instruction.body, links);
    for (int link = 0; link < count; ++link) {
      const Doubles weight = all(step.input_weights ? step.input_weights[first + link] : 1);
      for (std::size_t lane = 0; lane < kLaneMultiple; lane += kVectorLanes) {
        double* const sum = sums + targets[link] * width + lane;
        const Doubles term = hn::Load(d, terms + link * width + lane);
        hn::Store(fused(weight, term, hn::Load(d, sum)), d, sum);
      }
    }
  }
}

void run_block(std::span<const Instruction> instructions, const Block& block) {
  constexpr int kCounts = typed::kMostScaled + 1;
  static constexpr auto kCombinations = []<int... kIndex>(std::integer_sequence<int, kIndex...>) {
    return std::array{&combine<kIndex / kCounts, kIndex % kCounts>...};
  }
  (std::make_integer_sequence<int, (typed::kMostProducts + 1) * kCounts>());
  static constexpr std::array kColumnSums{
      std::array{&sum_columns<1, false>, &sum_columns<2, false>, &sum_columns<3, false>},
      std::array{&sum_columns<1, true>, &sum_columns<2, true>, &sum_columns<3, true>}};
  static_assert(kColumnSums.front().size() == typed::kMostColumnsAtOnce);
  const bool weighted = block.step.input_weights != nullptr;
  for (const Instruction& instruction : instructions) {
    const std::vector<Place>& operands = instruction.operands;
    switch (instruction.kind) {
      case Instruction::Kind::kCombine:
        kCombinations[instruction.count * (kCounts - 2) + operands.size()](instruction, block);
        break;
      case Instruction::Kind::kCall:
        apply_to_rows(instruction.function, block.at(operands[0]), block.at(operands[1]),
                      block.at(instruction.results.front()), block.context.width, block.count);
        break;
      case Instruction::Kind::kKick:
        kick(instruction, block);
        break;
      case Instruction::Kind::kTime:
        fill(instruction, block, block.context.time);
        break;
      case Instruction::Kind::kSumColumns:
        kColumnSums[weighted ? 1 : 0][instruction.results.size() - 1](instruction, block);
        break;
      case Instruction::Kind::kSumLinks:
        sum_links(instruction, block);
        break;
    }
  }
}

void run_program(const typed::Program& program, const EulerStep& step,
                 const typed::Context& context) {
  const double* const blend = step.blend != nullptr ? step.blend : step.in;
  for (int slot = step.first; slot < step.end; slot += typed::kNodesInBlock) {
    for (int lane = 0; lane < step.lanes; lane += kLaneMultiple) {
      // No instruction has its result in `in` or `blend`.
      const auto first = [&](const double* rows) {
        return const_cast<double*>(rows) + slot * context.width + lane;
      };
      const std::array spaces{first(step.in), first(step.out), first(blend), context.registers};
      const int count = std::min(typed::kNodesInBlock, step.end - slot);
      run_block(program.instructions, {step, context, spaces, slot, count, lane});
    }
  }
}

}  // namespace noise2net::dynamics::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace noise2net::dynamics {

HWY_EXPORT(run_program);
HWY_EXPORT(apply_to_rows);

void typed::execute(const Program& program, const EulerStep& step, const Context& context) {
  HWY_DYNAMIC_DISPATCH(run_program)(program, step, context);
}

void typed::apply(Function function, const double* argument, double* second, double* result,
                  std::ptrdiff_t stride, std::ptrdiff_t count) {
  HWY_DYNAMIC_DISPATCH(apply_to_rows)(function, argument, second, result, stride, count);
}

double typed::value_of(Function function, double argument, double second) {
  alignas(64) std::array<std::array<double, kLaneMultiple>, 3> rows{{{argument}, {second}, {}}};
  apply(function, rows[0].data(), rows[1].data(), rows[2].data(), kLaneMultiple, 1);
  return rows[2][0];
}

}  // namespace noise2net::dynamics
#endif
