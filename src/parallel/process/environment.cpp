#include "noise2net/parallel/environment.hpp"

#include <cstdlib>
#include <exception>
#include <filesystem>
#include <string>
#include <string_view>

#include "parallel/process/launcher.hpp"

namespace noise2net::parallel {
namespace {

#ifdef OPEN_MPI
constexpr bool kIsOpenMpi = true;
#else
constexpr bool kIsOpenMpi = false;
#endif

/// For its lifetime, a variable of the environment has another value, or none if that is null.
class ScopedVariable {
 public:
  ScopedVariable(const char* name, const char* value) : name_(name) {
    if (const char* const before = std::getenv(name)) before_ = before;
    set(value);
  }
  ScopedVariable(const ScopedVariable&) = delete;
  ScopedVariable& operator=(const ScopedVariable&) = delete;
  ~ScopedVariable() { set(before_ ? before_->c_str() : nullptr); }

 private:
  void set(const char* value) const {
    value != nullptr ? setenv(name_, value, 1) : unsetenv(name_);
  }

  const char* name_;
  std::optional<std::string> before_;
};

/// What the user has set in the environment wins, and other MPIs ignore these.
void suggest_to_open_mpi(const std::string& parameter, const std::string& value) {
  setenv(("OMPI_MCA_" + parameter).c_str(), value.c_str(), /*overwrite=*/0);
}

bool copies_are_meant() {
  const char* const independent = std::getenv("NOISE2NET_INDEPENDENT");
  return independent != nullptr && std::string_view(independent) == "1";
}

/// Open MPI's, in a program that runs alone. There is one for the process, as there is one MPI.
std::string private_folder;

/// A TMPDIR that does not exist need not stop a program that has no other use for it.
bool make_private_folder() {
  for (const char* parent : {static_cast<const char*>(std::getenv("TMPDIR")), "/tmp"}) {
    if (parent == nullptr || *parent == '\0') continue;
    std::string path = std::string(parent) + "/noise2net-mpi.XXXXXX";
    if (mkdtemp(path.data()) == nullptr) continue;
    private_folder = path;
    return true;
  }
  return false;
}

}  // namespace

void remove_private_folder() {
  std::error_code ignored;
  if (!private_folder.empty()) std::filesystem::remove_all(private_folder, ignored);
}

Environment::Environment(int& argc, char**& argv, Callers callers)
    : sign_of_other_tasks_(sign_of_other_tasks()) {
  // A halo of up to this many bytes then goes through shared memory at once, and not after a
  // handshake that the receiver answers only when it has finished its interior nodes.
  suggest_to_open_mpi("btl_vader_eager_limit", "32768");
  // Looking for a fast network takes Open MPI 0.2 s, which is in vain on one host without any.
  std::error_code ignored;
  if (is_known_to_be_on_one_host() && !std::filesystem::exists("/sys/class/infiniband", ignored)) {
    suggest_to_open_mpi("pml", "^cm,ucx");
  }
  std::optional<ScopedVariable> temporary_folder;
  std::optional<ScopedVariable> slurm_step;
  if (kIsOpenMpi && !was_launched_for_open_mpi()) {
    // It would fork a daemon that only MPI_Comm_spawn needs, and fail where there is no ssh.
    suggest_to_open_mpi("ess_singleton_isolated", "1");
    // All such programs would share one folder, which each removes while another may be starting.
    if (make_private_folder()) temporary_folder.emplace("TMPDIR", private_folder.c_str());
    // Version 4 refuses to run alone in a step, even as its only task.
    if (!sign_of_other_tasks_ || copies_are_meant()) slurm_step.emplace("SLURM_STEP_ID", nullptr);
  }
  int provided = 0;
  // Never MPI_THREAD_SINGLE, as BLAS may have threads.
  const int wanted = callers == Callers::kAnyThread ? MPI_THREAD_MULTIPLE : MPI_THREAD_FUNNELED;
  MPI_Init_thread(&argc, &argv, wanted, &provided);
}

Environment::~Environment() {
  // Finalising waits for the other ranks, which may be waiting for this one in a collective.
  if (std::uncaught_exceptions() == 0 && !mpi_is_finalised()) MPI_Finalize();
  remove_private_folder();
}

Communicator Environment::world() {
  return Communicator::duplicate(MPI_COMM_WORLD);
}

void Environment::check_launch() const {
  int ranks = 0;
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  if (ranks > 1 || !sign_of_other_tasks_ || copies_are_meant()) return;
  throw bad_input(
      "this is one of several tasks ({}), but MPI sees it alone, so each would repeat all the "
      "work; use the mpirun of {}, or srun --mpi=pmix or --mpi=pmi2. For copies that are meant to "
      "be independent, set NOISE2NET_INDEPENDENT=1",
      *sign_of_other_tasks_, name_of_mpi());
}

bool Environment::any_thread_may_call() {
  int provided = 0;
  MPI_Query_thread(&provided);
  return provided == MPI_THREAD_MULTIPLE;
}

void Environment::abort(ExitStatus status) {
  remove_private_folder();
  MPI_Abort(MPI_COMM_WORLD, static_cast<int>(status));
  std::_Exit(static_cast<int>(status));
}

}  // namespace noise2net::parallel
