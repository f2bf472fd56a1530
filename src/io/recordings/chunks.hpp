#pragma once

#include "io/recordings/stored_array.hpp"

/// How to read an array in the order of time, and each of its bytes once, however it is stored.
namespace noise2net::io::recordings {

/// A reader holds one row of grains across all columns. That is at most this many values, unless
/// the grains are about as short as a panel.
inline constexpr std::int64_t kValuesInBand = 1 << 20;

Grain grain_of(const StoredArray& array, Axes axes);

/// Whether the stored pieces are too long in time to hold a row of them, or mix segments.
bool needs_unpacking(const StoredArray& array, Axes axes);

/// Copies the array to the spool in one pass. The copy's axes are segments, time and nodes, and it
/// is read one segment at a time.
StoredArray unpacked(const StoredArray& array, Axes axes, Spool& spool);

}  // namespace noise2net::io::recordings
