#pragma once

#include <optional>
#include <string>

#include "noise2net/study/options.hpp"

/// A *definition* is the attributes that decide a computation's result. Checkpoints and shards
/// carry theirs, so that parts of different computations are never put together.
namespace noise2net::study {

/// Names the digest of the links in a definition, as a network's file may change under its name.
inline constexpr const char* kNetworkDigest = "network_digest";
/// Names the text of a typed model, in a definition and in a result.
inline constexpr const char* kEquations = "equations";

/// Defines a run's sums by the options that change them, as they were given, and by the network.
io::Attributes definition_of_sums(Options options, const graph::Graph& graph);

/// A file holds its definition as root attributes, and lists their names in `/definition`.
void write_definition(io::Hdf5File& file, const io::Attributes& definition);
io::Attributes read_definition(const io::Hdf5File& file);

/// Returns a text such as "`noise` is 2 there and 3 here", or nothing if the two agree. A missing
/// option counts as its default, because the file may be older than the option.
std::optional<std::string> first_difference(const io::Attributes& there,
                                            const io::Attributes& here);

/// Gives an `Error` unless the file is of this kind, in a format that this release knows.
void check_kind(const io::Hdf5File& file, const std::string& path, std::string_view kind);

}  // namespace noise2net::study
