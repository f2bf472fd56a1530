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

constexpr std::size_t kVectorsInRow = kLaneMultiple / kVectorLanes;

/// The nodes and replicas that instructions work on at the moment.
struct Block {
  const EulerStep& step;
  const typed::Context& context;
  std::array<Rows, 5> spaces;
  int slot;
  int count;
  int lane;

  HWY_INLINE Rows rows(Place place, int first = 0) const {
    const Rows& space = spaces[static_cast<int>(place.space)];
    return {space.first + place.offset + first * space.stride, space.stride};
  }
  HWY_INLINE const double* coefficients(typed::Coefficient coefficient, int first) const {
    return context.coefficients + coefficient.offset + ((slot + first) & coefficient.mask);
  }
};

HWY_INLINE double* vector_at(Rows rows, std::size_t index) {
  return rows.first + index / kVectorsInRow * rows.stride + index % kVectorsInRow * kVectorLanes;
}

/// Combines for a few nodes, whose sums stay in the processor's registers from term to term.
template <std::size_t kNodes>
HWY_INLINE void combine_nodes(const Instruction& instruction, const Block& block, int first) {
  constexpr std::size_t kVectors = kNodes * kVectorsInRow;
  const hn::ScalableTag<double> d;
  std::array<Doubles, kVectors> sums{};
  const double* const constants = block.coefficients(instruction.constant, first);
#pragma GCC unroll 8
  for (std::size_t i = 0; i < kVectors; ++i) sums[i] = all(constants[i / kVectorsInRow]);
  for (const typed::Product& term : instruction.products) {
    const double* const scales = block.coefficients(term.coefficient, first);
    const Rows a = block.rows(term.first, first);
    const Rows b = block.rows(term.second, first);
#pragma GCC unroll 8
    for (std::size_t i = 0; i < kVectors; ++i) {
      const Doubles scaled = all(scales[i / kVectorsInRow]) * hn::Load(d, vector_at(a, i));
      sums[i] = fused(scaled, hn::Load(d, vector_at(b, i)), sums[i]);
    }
  }
  for (const typed::Product& term : instruction.scaled) {
    const double* const scales = block.coefficients(term.coefficient, first);
    const Rows a = block.rows(term.first, first);
#pragma GCC unroll 8
    for (std::size_t i = 0; i < kVectors; ++i) {
      sums[i] = fused(all(scales[i / kVectorsInRow]), hn::Load(d, vector_at(a, i)), sums[i]);
    }
  }
  const Rows result = block.rows(instruction.result, first);
#pragma GCC unroll 8
  for (std::size_t i = 0; i < kVectors; ++i) hn::Store(sums[i], d, vector_at(result, i));
}

HWY_FLATTEN void combine(const Instruction& instruction, const Block& block) {
  constexpr int kNodes = 8 / kVectorsInRow;  // eight sums hide the latency of an addition
  int first = 0;
  for (; first + kNodes <= block.count; first += kNodes) {
    combine_nodes<kNodes>(instruction, block, first);
  }
  for (; first < block.count; ++first) combine_nodes<1>(instruction, block, first);
}

HWY_FLATTEN void kick(const Instruction& instruction, const Block& block) {
  const hn::ScalableTag<double> d;
  const hn::Rebind<float, decltype(d)> floats;
  const auto [a, b] = block.context.kicks[instruction.count];
  const Rows result = block.rows(instruction.result);
  const std::size_t lanes = block.step.lanes;
  const std::size_t first = block.slot * lanes + block.lane;
  for (int node = 0, count = block.count; node < count; ++node) {
    for (std::size_t lane = 0; lane < kLaneMultiple; lane += kVectorLanes) {
      const std::size_t at = first + node * lanes + lane;
      hn::Store(hn::PromoteTo(d, hn::Load(floats, a + at) + hn::Load(floats, b + at)), d,
                result.first + node * kLaneMultiple + lane);
    }
  }
}

template <int kColumns, bool kWeighted>
HWY_FLATTEN void sum_columns(const Instruction& instruction, const Block& block) {
  const hn::ScalableTag<double> d;
  const EulerStep step = block.step;  // a copy, so the compiler knows that no store changes it
  const int first = block.slot;
  const int count = block.count;
  for (std::size_t lane = 0; lane < kLaneMultiple; lane += kVectorsAtOnce * kVectorLanes) {
    const double* const summed = step.in + instruction.first.offset + block.lane + lane;
    double* const result = block.rows(instruction.result).first + lane;
    for (int node = 0; node < count; ++node) {
      const auto sums =
          sum_inputs<Node<kColumns>, kWeighted>(step, first + node, summed, step.lanes);
      for (int column = 0; column < kColumns; ++column) {
        double* const row = result + column * typed::kValuesInRegister + node * kLaneMultiple;
        for (std::size_t part = 0; part < kVectorsAtOnce; ++part) {
          hn::Store(sums[part][column], d, row + part * kVectorLanes);
        }
      }
    }
  }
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
  double* const sums = block.rows(instruction.result).first;
  const double* const terms = block.rows(instruction.first).first;
  std::fill_n(sums, typed::kValuesInRegister, 0.0);
  Block links = block;
  std::array<int, typed::kNodesInBlock> targets{};
  for (int first = starts[0], target = 0; first < starts[block.count]; first += links.count) {
    const int count = links.count = std::min(typed::kNodesInBlock, starts[block.count] - first);
    for (int link = 0; link < count; ++link) {
      while (starts[target + 1] <= first + link) ++target;
      targets[link] = target;
    }
    for (const auto [of_source, from, to] : instruction.gathers) {
      const Rows own = block.rows(from);
      const double* const column = step.in + from.offset + block.lane;
      double* const gathered = block.rows(to).first;
      for (int link = 0; link < count; ++link) {
        copy_lanes(of_source ? column + step.input_rows[first + link]
                             : own.first + targets[link] * own.stride,
                   gathered + link * kLaneMultiple);
      }
    }
    run_block(instruction.body, links);
    for (int link = 0; link < count; ++link) {
      const Doubles weight = all(step.input_weights ? step.input_weights[first + link] : 1);
      for (std::size_t lane = 0; lane < kLaneMultiple; lane += kVectorLanes) {
        double* const sum = sums + targets[link] * kLaneMultiple + lane;
        const Doubles term = hn::Load(d, terms + link * kLaneMultiple + lane);
        hn::Store(fused(weight, term, hn::Load(d, sum)), d, sum);
      }
    }
  }
}

void run_block(std::span<const Instruction> instructions, const Block& block) {
  static constexpr std::array kColumnSums{
      std::array{&sum_columns<1, false>, &sum_columns<2, false>, &sum_columns<3, false>},
      std::array{&sum_columns<1, true>, &sum_columns<2, true>, &sum_columns<3, true>}};
  static_assert(kColumnSums.front().size() == typed::kMostColumnsAtOnce);
  const bool weighted = block.step.input_weights != nullptr;
  for (const Instruction& instruction : instructions) {
    switch (instruction.kind) {
      case Instruction::Kind::kCombine:
        combine(instruction, block);
        break;
      case Instruction::Kind::kCall:
        apply_to_rows(instruction.function, block.rows(instruction.first),
                      block.rows(instruction.second), block.rows(instruction.result), block.count);
        break;
      case Instruction::Kind::kKick:
        kick(instruction, block);
        break;
      case Instruction::Kind::kSumColumns:
        kColumnSums[weighted ? 1 : 0][instruction.count - 1](instruction, block);
        break;
      case Instruction::Kind::kSumLinks:
        sum_links(instruction, block);
        break;
    }
  }
}

void run_program(const typed::Program& program, const EulerStep& step,
                 const typed::Context& context) {
  HWY_ALIGN std::array<double, kLaneMultiple> time;
  time.fill(context.time);
  for (int lane = 0; lane < step.lanes; lane += kLaneMultiple) {
    for (int slot = step.first; slot < step.end; slot += typed::kNodesInBlock) {
      // No instruction has its result in `in` or `blend`.
      const auto rows = [&](const double* array) {
        return Rows{const_cast<double*>(array) + slot * context.width + lane, context.width};
      };
      const std::array spaces{rows(step.in), rows(step.out),
                              rows(step.blend ? step.blend : step.in),
                              Rows{context.registers, kLaneMultiple}, Rows{time.data(), 0}};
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

void typed::apply(Function function, Rows argument, Rows second, Rows result,
                  std::ptrdiff_t count) {
  HWY_DYNAMIC_DISPATCH(apply_to_rows)(function, argument, second, result, count);
}

double typed::value_of(Function function, double argument, double second) {
  alignas(64) std::array<std::array<double, kLaneMultiple>, 3> rows{{{argument}, {second}, {}}};
  apply(function, {rows[0].data(), 0}, {rows[1].data(), 0}, {rows[2].data(), 0}, 1);
  return rows[2][0];
}

}  // namespace noise2net::dynamics
#endif
