#pragma once

#include <optional>
#include <string_view>

namespace noise2net::text {

/// Returns the seconds in a unit of time as UDUNITS spells it, which the CF conventions follow:
/// "ms", "3 hours", "day since 1970-01-01". It is empty for any other unit.
std::optional<double> seconds_in_unit(std::string_view unit);

/// The same for a type of NumPy, such as "<m8[4ms]" or "datetime64[D]".
std::optional<double> seconds_in_numpy_type(std::string_view type);

}  // namespace noise2net::text
