#include <cstdlib>
#include <filesystem>

#include "noise2net/parallel/environment.hpp"
#include "support/support.hpp"

namespace noise2net::test {
namespace {

const parallel::Communicator* all_ranks = nullptr;
std::string scratch_folder;

/// The root reports as usual; the other ranks speak only of their failures.
class FailurePrinter : public ::testing::EmptyTestEventListener {
  void OnTestPartResult(const ::testing::TestPartResult& result) override {
    if (!result.failed()) return;
    fmt::print("rank {}: {}:{}: {}\n", world().rank(), result.file_name(), result.line_number(),
               result.summary());
  }
};

int run_tests() {
  const parallel::Communicator comm = parallel::Environment::world();
  all_ranks = &comm;
  linalg::use_one_blas_thread();
  if (comm.is_root()) {
    scratch_folder = std::filesystem::temp_directory_path() / "noise2net-tests-XXXXXX";
    if (mkdtemp(scratch_folder.data()) == nullptr) {
      parallel::Environment::abort(ExitStatus::kFailure);
    }
  } else {
    auto& listeners = ::testing::UnitTest::GetInstance()->listeners();
    delete listeners.Release(listeners.default_result_printer());
    listeners.Append(new FailurePrinter);
  }
  parallel::broadcast(comm, scratch_folder);
  const bool failed = parallel::any(comm, RUN_ALL_TESTS() != 0);
  if (comm.is_root()) std::filesystem::remove_all(scratch_folder);
  return failed ? 1 : 0;
}

}  // namespace

const parallel::Communicator& world() {
  return *all_ranks;
}

std::string scratch_path(std::string_view name) {
  return fmt::format("{}/{}", scratch_folder, name);
}

}  // namespace noise2net::test

int main(int argc, char** argv) {
  const noise2net::parallel::Environment mpi(argc, argv);
  ::testing::InitGoogleMock(&argc, argv);
  return noise2net::test::run_tests();
}
