#pragma once

#include <optional>

#include "study/observation/observation.hpp"

/// Reads back what `run`, `infer` and `simulate` wrote.
namespace noise2net::study {

/// The attributes of such a file that matter to `infer`. Any other file gives the defaults.
struct OwnFile {
  bool is_series = false;
  bool is_result = false;
  bool phases = false;
  bool measurement_noise = false;
  bool is_typed = false;    ///< it comes from typed equations, which may have a leak term
  bool blurs_lags = false;  ///< its integration scheme gets only the covariance right
  inference::Signs signs = inference::Signs::kAttractive;
  std::optional<inference::Scale> scale;
  std::optional<double> interval;
  std::optional<graph::Graph> truth;
  std::vector<std::string> hidden_nodes;
  Notes blind_spots;  ///< as `blind_spots_of` gives them
};

/// Returns what all the files agree on. Files that cannot be from one experiment give an `Error`.
/// Collective.
OwnFile inspect_files(const parallel::Communicator& comm, std::span<const std::string> paths,
                      const std::string& dataset, const Estimator& estimator);

/// These give an attribute of any type, or "" and nothing if there is none. They do not
/// communicate.
std::string text_in(const io::Hdf5File& file, const std::string& attribute);
std::optional<double> number_in(const io::Hdf5File& file, const std::string& attribute);

/// Reads links between so many `nodes`, with the weight 1 if `weights_name` is empty. It does not
/// communicate.
std::vector<graph::Link> read_links(const io::Hdf5File& file, const std::string& path,
                                    const std::string& ends_name, const std::string& weights_name,
                                    std::size_t nodes);

/// Returns the error for a damaged file of this program.
Error inconsistent(const std::string& path);

}  // namespace noise2net::study
