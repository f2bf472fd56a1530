#pragma once

#include "inference/estimators/regression/signals.hpp"

namespace noise2net::inference::regression {

/// The most terms in one node's library, which bounds its memory and its work for each sample.
inline constexpr int kMostTerms = 500;

/// Indices into a library's terms.
using Columns = std::vector<int>;

/// The terms that are on offer for predicting one node, the *target*. A *source* is any other node
/// that a term names. Whatever is offered after the library is full is left out.
class Library {
 public:
  /// The column of the target's next value. Those in `given()` follow it.
  static constexpr int kResponse = 0;

  struct Entry {
    Term term;
    /// What the term must add to twice the log-likelihood; infinite if it is not to be selected.
    double cost;
    std::vector<int> sources;
  };
  /// Terms that may enter together, as they may tell more together than each does alone.
  struct Group {
    Columns columns;
    double prior;  ///< how likely a link is to take this form, in proportion to the other groups
  };

  /// Offers the terms of the target's own past. `record` must outlive the object.
  Library(const Record& record, int target);

  /// Offers the usual forms of a link from `source`.
  void offer_source(int source);
  /// Offers a term of an earlier library again, and returns its column if there is room.
  std::optional<int> keep(const Entry& entry);
  /// Offers each single lag within a term's window, which finds a link's delay.
  void offer_single_lags(const Term& term);
  /// Offers the product of two sources.
  void offer_product(int source, int other);
  /// Adds a source's next value, which is only looked at and never selected.
  std::optional<int> watch_next_value(int source);

  int target() const { return target_; }
  int size() const { return static_cast<int>(entries_.size()); }
  const Entry& operator[](int column) const { return entries_[column]; }
  std::span<const Group> groups() const { return groups_; }
  /// Returns the constant and the target's last few values, which are in every model.
  const Columns& given() const { return given_; }
  /// Returns what a further source must add to twice the log-likelihood, besides its terms' costs.
  double source_cost() const { return std::log(record_->nodes()); }
  /// Returns the prior of a group of these terms, which is that of the least likely one.
  double prior_of(const Columns& columns) const;

  /// Tells whether a term belongs to a linear law without memory, or for phases to Kuramoto's.
  bool is_first_order(int column) const;
  bool is_linear(int column) const;
  bool is_next_value(int column) const;

 private:
  std::optional<int> add(Term term, double cost);
  /// `rarity` is how many times less likely the term is than a source's last value.
  std::optional<int> offer(Term term, double rarity);
  void offer_together(std::span<const std::optional<int>> columns);
  void offer_own_shapes();
  void offer_own_harmonics();

  const Record* record_;
  int target_;
  std::vector<Entry> entries_;
  std::vector<Group> groups_;
  Columns given_;
};

}  // namespace noise2net::inference::regression
