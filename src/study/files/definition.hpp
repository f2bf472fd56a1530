#pragma once

#include <optional>
#include <string>

#include "noise2net/study/options.hpp"

/// A *definition* is the attributes that decide a computation's result. Checkpoints and shards
/// carry theirs, so that parts of different computations are never put together.
namespace noise2net::study {

/// Stands in a definition for the links of its networks, as a file may change under its name.
inline constexpr const char* kNetworkDigest = "network_digest";

/// Of a run's sums: the options that change them, as they were given, and the network.
io::Attributes definition_of_sums(Options options, const graph::Graph& graph);

/// As root attributes, and their names in `/definition`.
void write_definition(io::Hdf5File& file, const io::Attributes& definition);
io::Attributes read_definition(const io::Hdf5File& file);

/// Such as "`noise` is 2 there and 3 here". What only `here` has must be at its default, as it is
/// for an option that is newer than `there`.
std::optional<std::string> first_difference(const io::Attributes& there,
                                            const io::Attributes& here);

/// Gives an `Error` unless the file is of this kind, in a format that this release knows.
void check_kind(const io::Hdf5File& file, const std::string& path, std::string_view kind);

}  // namespace noise2net::study
