// The compiled part of the Python package. _core.pyi has its signatures.
#include <pybind11/stl.h>

#include "inference/estimators/registry.hpp"
#include "io/recordings/arrays/axis_roles.hpp"
#include "noise2net/linalg/grid.hpp"
#include "noise2net/study/sweep_table.hpp"
#include "parallel/process/guest.hpp"
#include "parallel/process/launcher.hpp"
#include "parallel/process/limits.hpp"
#include "python/bindings/keywords.hpp"
#include "python/bindings/supervisor.hpp"
#include "study/files/result_file.hpp"
#include "text/labels.hpp"
#include "text/time_units.hpp"

namespace noise2net::python {
namespace {

namespace py = pybind11;

/// Decodes leniently, because a message may quote a path or a piece of a file that is not UTF-8.
py::object decoded(const std::string& text) {
  return py::bytes(text).attr("decode")("utf-8", "replace");
}

const std::map<ErrorKind, const char*> kExceptionNames{
    {ErrorKind::kOption, "OptionError"},
    {ErrorKind::kData, "DataError"},
    {ErrorKind::kFile, "FileError"},
    {ErrorKind::kLimit, "LimitError"},
    {ErrorKind::kComputation, "ComputationError"},
    {ErrorKind::kStopped, "Stopped"},
};

// NOLINTNEXTLINE(performance-unnecessary-value-param): pybind11 fixes the signature
void raise_in_python(std::exception_ptr fault) try {
  try {
    if (fault) std::rethrow_exception(fault);
  } catch (const std::bad_alloc&) {
    throw parallel::out_of_memory();
  }
} catch (const Error& error) {
  const auto errors = py::module_::import("noise2net.errors");
  const py::object type = errors.attr(kExceptionNames.at(error.kind()));
  const py::object exception = type(decoded(error.what()));
  if (!error.option().empty()) {
    exception.attr("keyword") = decoded(error.option()).attr("replace")("-", "_");
  }
  PyErr_SetObject(type.ptr(), exception.ptr());
}

py::tuple execute(std::string command, Settings options, std::vector<std::string> configs,
                  std::vector<std::string> files, std::shared_ptr<Inputs> inputs,
                  std::optional<int> comm, const py::function& listen) {
  Request request{std::move(command), std::move(options), std::move(configs), std::move(files),
                  std::move(inputs)};
  const auto finished = run_job(std::move(request), comm, [&](const Status& status) {
    py::list notes;
    for (const auto& [note, is_warning] : status.notes) {
      notes.append(py::make_tuple(name_of(note.kind), decoded(note.text), is_warning));
    }
    listen(notes, status.task, status.fraction);
  });
  const Outcome& outcome = finished.get();
  return py::make_tuple(decoded(outcome.summary), py::bytes(outcome.image),
                        py::bytes(outcome.output));
}

auto roles_of_axes(const std::vector<std::tuple<std::string, bool, bool, bool>>& facts) {
  std::vector<io::recordings::NamedAxis> axes;
  axes.reserve(facts.size());
  for (const auto& [name, dates, durations, texts] : facts) {
    axes.push_back({name, dates, durations, texts});
  }
  const io::recordings::AxisRoles found = io::recordings::roles_of(axes);
  return std::pair(found.roles, found.is_unclear);
}

void leave_job() {
  if (parallel::sign_of_other_tasks()) linalg::use_one_blas_thread();
  parallel::forget_launcher();
}

std::vector<std::string> names_of_sweep_columns() {
  std::vector<std::string> names(study::sweep_columns().size());
  std::ranges::transform(study::sweep_columns(), names.begin(), &study::Column::name);
  return names;
}

bool makes_matrices(std::string_view estimator) {
  return !inference::estimator_called(estimator).keeps_samples;
}

}  // namespace

PYBIND11_MODULE(_core, module) {
  using Kind = io::recordings::StridedColumn::Kind;
  spell_options_with(as_keyword);
  py::register_local_exception_translator(raise_in_python);
  prepare_for_exit();

  py::enum_<Kind>(module, "Kind")
      .value("NUMBERS", Kind::kNumbers)
      .value("INDEX", Kind::kIndex)
      .value("SECONDS", Kind::kSeconds)
      .value("TEXTS", Kind::kTexts);
  py::class_<Inputs, std::shared_ptr<Inputs>>(module, "Inputs")
      .def(py::init())
      .def("add_arrays", &Inputs::add_arrays)
      .def("add_table", &Inputs::add_table)
      .def("add_image", &Inputs::add_image)
      .def("add_text", &Inputs::add_text);
  module.attr("FORMAT_VERSION") = study::kFormatVersion;
  module.def("execute", execute)
      .def("try_opening", try_opening)
      .def("read_numbers", read_numbers)
      .def("roles_of_axes", roles_of_axes)
      .def("seconds_in_unit", text::seconds_in_unit)
      .def("names_a_total", text::names_a_total)
      .def("describe_options", describe_options)
      .def("is_generator", graph::is_generator)
      .def("makes_matrices", makes_matrices)
      .def("sweep_columns", names_of_sweep_columns)
      .def("name_of_mpi", parallel::name_of_mpi)
      .def("mpi_has_started", parallel::mpi_has_started)
      .def("leave_job", leave_job)
      .def("end_mpi", end_mpi)
      .def("version", study::version);
}

}  // namespace noise2net::python
