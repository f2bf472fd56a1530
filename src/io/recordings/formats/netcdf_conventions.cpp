// Applies the attributes by which NetCDF and the CF conventions pack values and mark missing ones.
#include <algorithm>
#include <cmath>

#include "io/recordings/formats/formats.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::io::recordings {
namespace {

struct Numbers {
  std::vector<double> values;
  bool is_float = false;
};

Numbers attribute_of(const Hdf5File& file, const std::string& link, const char* name) {
  if (H5Aexists_by_name(file.handle(), link.c_str(), name, H5P_DEFAULT) <= 0) return {};
  const Hdf5Id attribute =
      file.own(H5Aopen_by_name(file.handle(), link.c_str(), name, H5P_DEFAULT, H5P_DEFAULT));
  const auto count = H5Sget_simple_extent_npoints(*file.own(H5Aget_space(*attribute)));
  std::vector<double> values(std::clamp<hssize_t>(count, 0, 100));
  if (std::ssize(values) != count || H5Aread(*attribute, H5T_NATIVE_DOUBLE, values.data()) < 0) {
    return {};
  }
  return {values, H5Tget_class(*file.own(H5Aget_type(*attribute))) == H5T_FLOAT};
}

NumberType type_of(const Hdf5File& file, const std::string& link) {
  const Hdf5Id dataset = file.own(H5Dopen2(file.handle(), link.c_str(), H5P_DEFAULT));
  const Hdf5Id type = file.own(H5Dget_type(*dataset));
  const bool is_integer = H5Tget_class(*type) == H5T_INTEGER;
  return {!is_integer                          ? 'f'
          : H5Tget_sign(*type) == H5T_SGN_NONE ? 'u'
                                               : 'i',
          static_cast<int>(H5Tget_size(*type))};
}

/// Returns what NetCDF writes for a missing value without `_FillValue`. Bytes have no such value.
std::optional<double> default_fill(NumberType type) {
  if (type.kind == 'f') return 0x1.ep122;
  if (type.bytes == 1) return std::nullopt;
  const double range = std::ldexp(1, 8 * type.bytes);
  return type.kind == 'u' ? range - 1 : 1 - range / 2;
}

struct Packing {
  std::vector<double> missing;
  double wrap = 0;  ///< is added to negative values, if the integers are meant as unsigned
  double scale = 1;
  double offset = 0;
  double least = -HUGE_VAL;
  double most = HUGE_VAL;
  bool limits_unpacked = false;  ///< `least` and `most` apply after `scale` and `offset`

  double unwrapped(double value) const { return value < 0 ? value + wrap : value; }

  bool has_limits() const { return std::isfinite(least) || std::isfinite(most); }

  void apply_limits(std::span<double> values) const {
    std::ranges::replace_if(
        values, [this](double value) { return value < least || value > most; }, std::nan(""));
  }

  /// Few files need every step, and a loop for each can be vectorised.
  void unpack(std::span<double> values) const {
    for (const double marker : missing) blank_out(values, marker);
    if (wrap != 0) {
      for (double& value : values) value = unwrapped(value);
    }
    if (has_limits() && !limits_unpacked) apply_limits(values);
    if (scale != 1 || offset != 0) {
      for (double& value : values) value = value * scale + offset;
    }
    if (has_limits() && limits_unpacked) apply_limits(values);
  }
};

void read_valid_range(const Hdf5File& file, const std::string& link, NumberType type,
                      Packing& packing) {
  const auto set = [&](double& limit, const Numbers& numbers, std::size_t index) {
    if (index >= numbers.values.size()) return;
    // CF asks for packed limits, but a float beside packed integers is meant as an unpacked one.
    packing.limits_unpacked = numbers.is_float && type.kind != 'f';
    limit = numbers.values[index];
    if (!numbers.is_float) limit = packing.unwrapped(limit);
    if (type == NumberType{'f', 4} && std::abs(limit) < 3e38) limit = static_cast<float>(limit);
  };
  set(packing.least, attribute_of(file, link, "valid_min"), 0);
  set(packing.most, attribute_of(file, link, "valid_max"), 0);
  const Numbers range = attribute_of(file, link, "valid_range");
  set(packing.least, range, 0);
  set(packing.most, range, 1);
}

}  // namespace

void unpack_values(const std::string& link, const Hdf5File& file, NetcdfFlags flags,
                   StoredArray& array) {
  const NumberType type = type_of(file, link);
  const auto numbers = [&](const char* name) { return attribute_of(file, link, name).values; };
  Packing packing{numbers("_FillValue")};
  const bool has_fill = !packing.missing.empty();
  for (const double value : numbers("missing_value")) packing.missing.push_back(value);
  if (!packing.missing.empty()) {
    array.notes.add({NoteKind::kMissingValues, "took {:g} as missing, as the file says",
                     packing.missing.front()});
  }
  if (flags.is_unsigned && type.kind == 'i') {
    packing.wrap = std::ldexp(1, 8 * type.bytes);
    for (double& marker : packing.missing) marker -= 2 * marker >= packing.wrap ? packing.wrap : 0;
  } else if (const auto fill = default_fill(type); fill && flags.is_netcdf && !has_fill) {
    packing.missing.push_back(*fill);
  }
  for (const double scale : numbers("scale_factor")) packing.scale = scale;
  for (const double offset : numbers("add_offset")) packing.offset = offset;
  read_valid_range(file, link, type, packing);
  if (packing.has_limits()) {
    array.notes.add({NoteKind::kMissingValues,
                     "took values outside {:g} to {:g} as missing, as the file says", packing.least,
                     packing.most});
  }
  array.read = [read = array.read, packing](const Shape& start, const Shape& count,
                                            std::span<double> values) {
    read(start, count, values);
    packing.unpack(values);
  };
}

}  // namespace noise2net::io::recordings
