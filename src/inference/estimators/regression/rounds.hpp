#pragma once

#include "inference/estimators/regression/character.hpp"
#include "inference/estimators/regression/node_model.hpp"
#include "inference/links/prior.hpp"

namespace noise2net::inference::regression {

/// A rank sums the libraries of so many nodes in one pass. Each takes up to a megabyte, and costs
/// far more than reading the samples again.
inline constexpr std::size_t kNodesInBatch = 64;

/// All that has been found out about one node's sources.
struct NodeFit {
  NodeModel model;
  std::vector<PairEvidence> evidence{};  ///< [N] for each node as a source
  std::vector<int> examined{};  ///< the sources in the last library; the rest were screened
  std::vector<Term> leads{};  ///< the best terms of all sources, selected or not, that may be links
  bool has_new_terms = true;  ///< the last fit calls for terms that it was not offered
  bool is_open = true;        ///< a further round may improve it
};

/// Fits the models of some owned nodes. In each *round*, a screen of all pairs proposes sources for
/// each node, and a second pass sums the library from which its terms are selected. So the memory
/// does not grow with the samples, and a library does not grow with the nodes.
class Rounds {
 public:
  /// Fits each node to its own past. `blocks` and `record` must outlive the object. Known
  /// links of a `prior` are always among the sources tried, and forbidden ones never. Collective.
  Rounds(Blocks& blocks, const Record& record, std::span<const int> targets,
         const Prior* prior = nullptr);

  /// Does a round, and returns false if no node on any rank needed one. A `survey` gets the nodes
  /// that took part. Collective.
  bool advance(CharacterSurvey* survey = nullptr);

  int count() const { return count_; }
  std::span<NodeFit> fits() { return fits_; }

 private:
  void screen();
  void refit(CharacterSurvey* survey);
  void refit_batch(std::span<NodeFit* const> batch, CharacterSurvey* survey);

  Blocks* blocks_;
  const Record* record_;
  const Prior* prior_;
  std::vector<NodeFit> fits_;
  int count_ = 0;
};

}  // namespace noise2net::inference::regression
