#pragma once

#include <span>
#include <vector>

#include "dynamics/forcing.hpp"
#include "dynamics/typed/functions.hpp"
#include "noise2net/dynamics/model.hpp"

/// Typed equations run on a small machine. Each instruction works on a *block* of nodes, with
/// `kLaneMultiple` replicas of each, so that decoding it costs little and its data stay in the
/// first-level cache. A *register* holds one value for all of these.
namespace noise2net::dynamics::typed {

inline constexpr int kNodesInBlock = 16;
inline constexpr int kValuesInRegister = kNodesInBlock * kLaneMultiple;

/// The arrays that instructions read and write. The first three are those of an `EulerStep`.
enum class Space { kIn, kOut, kBlend, kRegisters, kTime };

/// A column of the nodes' rows, or a register.
struct Place {
  Space space = Space::kRegisters;
  int offset = 0;  ///< in values

  bool operator==(const Place&) const = default;
};

/// A number that is constant in time. That of a node is at `offset + (slot & mask)` of the table,
/// so a mask of 0 gives all blocks the same `kNodesInBlock` entries.
struct Coefficient {
  std::ptrdiff_t offset = 0;
  int mask = 0;
};

struct Product {
  Coefficient coefficient;
  Place first;
  Place second;
};

struct Instruction {
  enum class Kind {
    kCombine,     ///< constant + the sum of the `scaled` values and of the `products`
    kCall,        ///< `function` of `first` and `second`
    kKick,        ///< the noise of channel `count`
    kSumColumns,  ///< the weighted sums over the inputs of `count` columns, from `first` on
    kSumLinks,    ///< the weighted sum of `first`, which `body` computes for blocks of links
  };
  /// Copies a value of each link's source or target into a register.
  struct Gather {
    bool of_source;
    Place from;
    Place to;
  };

  Kind kind;
  Place result;  ///< the sums of several columns fill consecutive registers
  Place first{};
  Place second{};
  Function function{};
  int count = 0;
  Coefficient constant{};
  std::vector<Product> scaled{};  ///< without their second factor
  std::vector<Product> products{};
  std::vector<Gather> gathers{};
  std::vector<Instruction> body{};
};

inline constexpr int kMostColumnsAtOnce = 3;

struct Program {
  std::vector<Instruction> instructions;
  int registers = 0;
};

/// What a program reads besides the `EulerStep`, and where it keeps its registers.
struct Context {
  std::ptrdiff_t width;  ///< the values in a node's row
  double time;
  std::span<const Kicks> kicks;
  const double* coefficients;
  double* registers;
};

/// Runs the program for the nodes from `step.first` to `step.end`.
void execute(const Program& program, const EulerStep& step, const Context& context);

}  // namespace noise2net::dynamics::typed
