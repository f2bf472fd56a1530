#pragma once

#include <array>
#include <span>
#include <vector>

#include "dynamics/forcing.hpp"
#include "dynamics/typed/functions.hpp"
#include "noise2net/dynamics/model.hpp"

/// Typed equations run on a small machine. Each instruction works on a *block* of nodes, with
/// `kLaneMultiple` replicas of each, so that decoding it costs little and its data stay in the
/// first-level cache. A *register* holds one value for all of these. Registers are columns of
/// rows as wide as the nodes' own, so one index serves all operands of an instruction.
namespace noise2net::dynamics::typed {

inline constexpr int kNodesInBlock = 64;
// Each combination of counts up to these has its own kernel.
inline constexpr int kMostProducts = 2;
inline constexpr int kMostScaled = 5;
inline constexpr int kMostColumnsAtOnce = 3;

/// The arrays that instructions read and write. The first three are those of an `EulerStep`.
enum class Space { kIn, kOut, kBlend, kRegisters };

/// A column of the nodes' rows, or a register.
struct Place {
  Space space = Space::kRegisters;
  std::ptrdiff_t offset = 0;  ///< in values

  bool operator==(const Place&) const = default;
};

struct Instruction {
  enum class Kind {
    /// A constant, plus `count` products of two operands, plus the other operands, each term with
    /// its coefficient.
    kCombine,
    kCall,  ///< `function` of two operands, as `apply` takes them
    kKick,  ///< the noise of channel `count`
    kTime,
    kSumColumns,  ///< weighted sums over the inputs, of the operand and the columns after it
    kSumLinks,    ///< the weighted sum of the operand, which `body` computes for blocks of links
  };
  /// Copies a value of each link's source or target into a register.
  struct Gather {
    bool of_source;
    Place from;
    Place to;
  };

  Kind kind;
  std::vector<Place> operands{};
  std::vector<Place> results{};  ///< several only for columns
  int count = 0;
  Function function{};
  /// The constant and the terms' coefficients, as [node][term], or once if all nodes have the same.
  std::vector<double> coefficients{};
  std::ptrdiff_t coefficient_stride = 0;
  std::vector<Gather> gathers{};
  std::vector<Instruction> body{};
};

struct Program {
  std::vector<Instruction> instructions;
  std::size_t register_values = 0;
};

/// What a program reads besides the `EulerStep`, and where it keeps its registers.
struct Context {
  std::ptrdiff_t width;  ///< the values in a node's row
  double time;
  std::span<const Kicks> kicks;

  double* registers;
};

/// Runs the program for the nodes from `step.first` to `step.end`.
void execute(const Program& program, const EulerStep& step, const Context& context);

}  // namespace noise2net::dynamics::typed
