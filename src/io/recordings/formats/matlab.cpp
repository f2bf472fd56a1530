#include "io/recordings/formats/checks.hpp"
#include "io/recordings/stored_array.hpp"
#include "noise2net/parallel/error.hpp"

#ifdef NOISE2NET_HAS_MATIO

#include <matio.h>

#include <iterator>
#include <map>

namespace noise2net::io::recordings {
namespace {

using Variable = std::unique_ptr<matvar_t, void (*)(matvar_t*)>;

/// matio reports most faults to its log alone, and goes on.
std::string& matio_complaint() {
  thread_local std::string message;
  return message;
}

/// Older releases of matio pass a `char*`, and newer ones a `const char*`.
template <class Text>
void remember_complaint(int level, Text message) {
  if (level <= MATIO_LOG_LEVEL_WARNING && matio_complaint().empty()) matio_complaint() = message;
}

std::optional<NumberType> number_type_of(const matvar_t& variable) {
  const std::map<matio_classes, NumberType> types{
      {MAT_C_DOUBLE, {'f', 8}}, {MAT_C_SINGLE, {'f', 4}}, {MAT_C_INT64, {'i', 8}},
      {MAT_C_INT32, {'i', 4}},  {MAT_C_INT16, {'i', 2}},  {MAT_C_INT8, {'i', 1}},
      {MAT_C_UINT64, {'u', 8}}, {MAT_C_UINT32, {'u', 4}}, {MAT_C_UINT16, {'u', 2}},
      {MAT_C_UINT8, {'u', 1}}};
  const auto type = types.find(variable.class_type);
  if (type == types.end() || variable.isComplex != 0 || variable.isLogical != 0) {
    return std::nullopt;
  }
  return type->second;
}

/// Calls `visit(name, array)` for a numeric variable, or for the numeric fields of a struct.
template <class Visit>
void visit_arrays(matvar_t& variable, const std::string& name, Visit visit) {
  if (variable.dims == nullptr || variable.rank < 2) return;
  if (number_type_of(variable)) return visit(name, variable);
  if (variable.class_type != MAT_C_STRUCT || variable.dims[0] * variable.dims[1] != 1 ||
      variable.data == nullptr) {
    return;
  }
  for (unsigned i = 0; i < Mat_VarGetNumberOfFields(&variable); ++i) {
    matvar_t* const field = Mat_VarGetStructFieldByIndex(&variable, i, 0);
    if (field != nullptr && field->name != nullptr) {
      visit_arrays(*field, name + '.' + field->name, visit);
    }
  }
}

Shape stored_shape(const matvar_t& variable) {
  return {std::reverse_iterator(variable.dims + variable.rank),
          std::reverse_iterator(variable.dims)};
}

}  // namespace

// A compressed variable can only be read from its start, so it goes to the spool in one piece.
Recording open_matlab(const std::string& path, const RecordingOptions& options, Spool& spool) {
  check_matlab_is_whole(path);
  matio_complaint().clear();
  Mat_LogInitFunc("noise2net", remember_complaint);
  const auto unreadable = [&] {
    return bad_file("{} is not a whole MATLAB file{}{}", path,
                    matio_complaint().empty() ? "" : ": ", matio_complaint());
  };
  const std::unique_ptr<mat_t, int (*)(mat_t*)> file(Mat_Open(path.c_str(), MAT_ACC_RDONLY),
                                                     &Mat_Close);
  if (!file) throw unreadable();

  std::vector<StoredArray> arrays;
  while (const Variable variable{Mat_VarReadNextInfo(file.get()), &Mat_VarFree}) {
    if (variable->name == nullptr) continue;
    visit_arrays(*variable, variable->name, [&](const std::string& name, const matvar_t& array) {
      arrays.push_back({name, stored_shape(array), true, true});
    });
  }
  if (arrays.empty() && !matio_complaint().empty()) throw unreadable();
  const StoredArray& chosen = choose_array(path, arrays, options);

  matio_complaint().clear();
  const std::string top = chosen.name.substr(0, chosen.name.find('.'));
  const Variable variable(Mat_VarRead(file.get(), top.c_str()), &Mat_VarFree);
  if (!variable || !matio_complaint().empty()) throw unreadable();
  std::optional<RawArray> raw;
  visit_arrays(*variable, top, [&](const std::string& name, const matvar_t& array) {
    if (name != chosen.name || array.data == nullptr || stored_shape(array) != chosen.shape) return;
    raw = RawArray{spool.bytes(), chosen.shape, *number_type_of(array)};
    spool.append({static_cast<const std::byte*>(array.data), array.nbytes});
  });
  if (!raw) throw unreadable();
  return spooled_recording(path, chosen, *raw, options, spool);
}

}  // namespace noise2net::io::recordings

#else

namespace noise2net::io::recordings {

Recording open_matlab(const std::string& path, const RecordingOptions& /*options*/,
                      Spool& /*spool*/) {
  throw bad_file(
      "{} needs matio, which this build lacks; install it and build again, or save the file "
      "with -v7.3",
      path);
}

}  // namespace noise2net::io::recordings

#endif
