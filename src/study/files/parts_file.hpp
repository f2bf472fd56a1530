#pragma once

#include "noise2net/study/infer.hpp"

namespace noise2net::study {

inline constexpr const char* kPartsGroup = "parts";
inline constexpr const char* kVariationGroup = "variation";

/// Writes each part as a result of its own below `/parts`, and their differences to `/variation`.
/// The pooled result must be in the file already, as the parts share some of it.
void write_parts(io::Hdf5File& file, const PartsReport& report);

}  // namespace noise2net::study
