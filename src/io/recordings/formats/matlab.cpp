#include "io/recordings/formats/formats.hpp"
#include "noise2net/parallel/error.hpp"

#ifdef NOISE2NET_HAS_MATIO

#include <matio.h>

#include <bit>
#include <iterator>
#include <map>

#include "noise2net/text/fields.hpp"
#include "text/encoding.hpp"

namespace noise2net::io::recordings {
namespace {

using Variable = std::unique_ptr<matvar_t, void (*)(matvar_t*)>;

/// The first error or warning in matio's log. matio reports most faults only there, and continues.
thread_local std::string matio_complaint;

/// Older releases of matio pass a `char*`, and newer ones a `const char*`.
template <class Text>
void remember_complaint(int level, Text message) {
  if (level <= MATIO_LOG_LEVEL_WARNING && matio_complaint.empty()) matio_complaint = message;
}

std::optional<NumberType> number_type_of(const matvar_t& variable) {
  const std::map<matio_classes, NumberType> types{
      {MAT_C_DOUBLE, {'f', 8}}, {MAT_C_SINGLE, {'f', 4}}, {MAT_C_INT64, {'i', 8}},
      {MAT_C_INT32, {'i', 4}},  {MAT_C_INT16, {'i', 2}},  {MAT_C_INT8, {'i', 1}},
      {MAT_C_UINT64, {'u', 8}}, {MAT_C_UINT32, {'u', 4}}, {MAT_C_UINT16, {'u', 2}},
      {MAT_C_UINT8, {'u', 1}}};
  const auto type = types.find(variable.class_type);
  // A logical array is of use only as an adjacency matrix.
  const bool is_mask = variable.isLogical != 0 && variable.dims[0] != variable.dims[1];
  if (type == types.end() || variable.isComplex != 0 || is_mask) return std::nullopt;
  return type->second;
}

Shape stored_shape(const matvar_t& variable) {
  return {std::reverse_iterator(variable.dims + variable.rank),
          std::reverse_iterator(variable.dims)};
}

using Visit = std::function<void(const std::string& name, const matvar_t& leaf)>;

/// Visits the arrays within cells and structs. A struct array's field is named like a cell.
void visit_leaves(matvar_t* variable, const std::string& name, const Visit& visit) {
  if (variable == nullptr || variable->dims == nullptr || variable->rank < 2) return;
  const bool is_cell = variable->class_type == MAT_C_CELL;
  if (!is_cell && variable->class_type != MAT_C_STRUCT) return visit(name, *variable);
  if (variable->data == nullptr) return;
  auto** const members = static_cast<matvar_t**>(variable->data);
  const std::size_t fields = is_cell ? 1 : Mat_VarGetNumberOfFields(variable);
  const std::size_t count = variable->nbytes / sizeof(matvar_t*);
  for (std::size_t i = 0; fields > 0 && i < count; ++i) {
    if (members[i] == nullptr || (!is_cell && members[i]->name == nullptr)) continue;
    const std::string base = is_cell ? name : name + '.' + members[i]->name;
    visit_leaves(members[i],
                 is_cell || count > fields ? fmt::format("{}{{{}}}", base, i / fields + 1) : base,
                 visit);
  }
}

/// Loads a variable when a part of it is first asked for. A compressed one can only be read whole.
class MatlabFile {
 public:
  explicit MatlabFile(const std::string& path) : path_(path) {
    check_matlab_is_whole(path);
    matio_complaint.clear();
    Mat_LogInitFunc("noise2net", remember_complaint);
    file_.reset(Mat_Open(path.c_str(), MAT_ACC_RDONLY));
    require(file_ != nullptr);
  }

  void require(bool holds) const {
    if (holds) return;
    throw bad_file("{} is not a whole MATLAB file{}{}", path_, matio_complaint.empty() ? "" : ": ",
                   matio_complaint);
  }

  /// Visits every array in the file. The arrays have their shapes, but may lack their values.
  void list(const Visit& visit) {
    while (const Variable variable{Mat_VarReadNextInfo(file_.get()), &Mat_VarFree}) {
      if (variable->name != nullptr) visit_leaves(variable.get(), variable->name, visit);
    }
  }

  const matvar_t& leaf(const std::string& name, const Shape& shape, matio_classes kind) {
    if (!leaves_.contains(name)) {
      matio_complaint.clear();
      const std::string top = name.substr(0, name.find_first_of(".{"));
      const Variable& variable =
          loaded_.emplace_back(Mat_VarRead(file_.get(), top.c_str()), &Mat_VarFree);
      require(variable && matio_complaint.empty());
      visit_leaves(variable.get(), top,
                   [&](const std::string& path, const matvar_t& part) { leaves_[path] = &part; });
    }
    const matvar_t* const found = leaves_[name];
    require(found != nullptr && found->data != nullptr && stored_shape(*found) == shape &&
            found->class_type == kind);
    return *found;
  }

 private:
  std::string path_;
  std::unique_ptr<mat_t, int (*)(mat_t*)> file_{nullptr, &Mat_Close};
  std::vector<Variable> loaded_;
  std::map<std::string, const matvar_t*> leaves_;
};

/// Splits UTF-8 into its characters, or any other text into bytes.
std::vector<std::string_view> letters_in(std::string_view bytes, bool is_utf8) {
  std::vector<std::string_view> letters;
  while (!bytes.empty()) {
    const int length = is_utf8 ? std::countl_one(static_cast<unsigned char>(bytes[0])) : 1;
    bytes.remove_prefix(letters.emplace_back(bytes.substr(0, std::max(length, 1))).size());
  }
  return letters;
}

std::vector<std::string> texts_in(const matvar_t& matrix) {
  const std::size_t rows = matrix.dims[0];
  const std::string_view bytes(static_cast<const char*>(matrix.data), matrix.nbytes);
  if (matrix.data_size != 1) {
    std::vector<double> units(bytes.size() / 2);
    NumberType{'u', 2}.decode(bytes.data(), 2, units.size(), units.data());
    return texts_in_char_matrix(units, rows);
  }
  // SciPy counts the matrix's size in characters, and Octave in bytes.
  const auto letters = letters_in(bytes, bytes.size() > rows * matrix.dims[1]);
  std::vector<std::string> texts(rows);
  for (std::size_t at = 0; at < letters.size(); ++at) texts[at % rows] += letters[at];
  for (std::string& text : texts) {
    text = text::as_utf8(text.c_str());
    if (rows > 1) text = text::trimmed(text);
  }
  return texts;
}

void store(StoredArray& array, const void* values, NumberType type, Spool& spool) {
  array.read_from({"", &spool, spool.bytes()}, type);
  spool.append(
      {static_cast<const std::byte*>(values), static_cast<std::size_t>(array.size()) * type.bytes});
}

/// Adds a sparse matrix as the vectors "ir", "jc" and "data", as version 7.3 stores it.
void add_sparse(Container& file, const std::string& name, const matvar_t& matrix, Spool& spool) {
  const auto& sparse = *static_cast<const mat_sparse_t*>(matrix.data);
  const auto add = [&](const char* leaf, const void* values, hsize_t count, NumberType type) {
    if (values == nullptr || count == 0) return;
    store(file.arrays.emplace_back(StoredArray{file.member(name, leaf), {count}}), values, type,
          spool);
  };
  add("ir", sparse.ir, sparse.nir, {'u', sizeof *sparse.ir});
  add("jc", sparse.jc, sparse.njc, {'u', sizeof *sparse.jc});
  if (matrix.data_type == MAT_T_DOUBLE) add("data", sparse.data, sparse.ndata, {});
  if (matrix.data_type == MAT_T_UINT8) add("data", sparse.data, sparse.ndata, {'u', 1});
}

}  // namespace

Container open_matlab(const std::string& path, Spool& spool) {
  const auto matlab = std::make_shared<MatlabFile>(path);
  Container file{path, '.'};
  std::vector<StoredArray> sparse;
  matlab->list([&](const std::string& name, const matvar_t& listed) {
    StoredArray array{name, stored_shape(listed), true, true};
    const auto load = [ matlab, name, shape = array.shape, kind = listed.class_type ]() -> auto& {
      return matlab->leaf(name, shape, kind);
    };
    if (listed.class_type == MAT_C_CHAR && array.size() == 0) {
      file.add_texts(name, {1, {[] { return std::vector<std::string>(1); }}});
    } else if (listed.class_type == MAT_C_CHAR) {
      file.add_texts(name, {listed.dims[0], {[load] { return texts_in(load()); }}});
    } else if (listed.class_type == MAT_C_SPARSE) {
      if (listed.isComplex == 0 && listed.dims[0] == listed.dims[1]) sparse.push_back(array);
    } else if (listed.isComplex != 0) {
      file.add_unread(array, kComplexNumbers);
    } else if (const auto type = number_type_of(listed)) {
      array.prepare = [matlab, load, type, &spool](StoredArray& self) {
        matlab->require(static_cast<double>(load().nbytes) >= self.size() * type->bytes);
        store(self, load().data, *type, spool);
      };
      file.arrays.push_back(std::move(array));
    }
  });
  matlab->require(!file.arrays.empty() || matio_complaint.empty());
  for (const StoredArray& matrix : sparse) {
    add_sparse(file, matrix.name, matlab->leaf(matrix.name, matrix.shape, MAT_C_SPARSE), spool);
  }
  add_eeglab_samples(file);
  return file;
}

}  // namespace noise2net::io::recordings

#else

namespace noise2net::io::recordings {

Container open_matlab(const std::string& path, Spool& /*spool*/) {
  throw bad_file(
      "{} needs matio, which this build lacks; install it and build again, or save the file "
      "with -v7.3",
      path);
}

}  // namespace noise2net::io::recordings

#endif
