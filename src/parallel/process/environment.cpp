#include "noise2net/parallel/environment.hpp"

#include <unistd.h>

#include <cstdlib>
#include <exception>
#include <filesystem>
#include <map>
#include <string_view>

#include "parallel/process/launcher.hpp"

namespace noise2net::parallel {
namespace {

#ifdef OPEN_MPI
constexpr bool kIsOpenMpi = true;
#else
constexpr bool kIsOpenMpi = false;
#endif

/// Sets an environment variable, or removes it if `value` is empty. Returns its earlier value.
std::optional<std::string> exchange_variable(const std::string& name,
                                             const std::optional<std::string>& value) {
  std::optional<std::string> before;
  if (const char* const text = std::getenv(name.c_str())) before = text;
  value ? setenv(name.c_str(), value->c_str(), /*overwrite=*/1) : unsetenv(name.c_str());
  return before;
}

/// Sets a parameter of Open MPI, unless the user has set it. Other MPIs ignore it.
void suggest_to_open_mpi(const std::string& parameter, const std::string& value) {
  setenv(("OMPI_MCA_" + parameter).c_str(), value.c_str(), /*overwrite=*/0);
}

/// Unlike Open MPI, MPICH keeps its core while it waits, even if another rank needs that. A run
/// with more ranks than cores would take ten times as long.
void let_mpich_share_cores() {
  if (tasks_on_host() <= sysconf(_SC_NPROCESSORS_ONLN)) return;
  setenv("MPIR_CVAR_CH4_PROGRESS_THROTTLE", "1", /*overwrite=*/0);
  setenv("MPIR_CVAR_CH4_PROGRESS_THROTTLE_NO_PROGRESS_COUNT", "8", /*overwrite=*/0);
}

bool tasks_are_independent() {
  const char* const independent = std::getenv("NOISE2NET_INDEPENDENT");
  return independent != nullptr && std::string_view(independent) == "1";
}

/// Open MPI's temporary folder in a program that was started without a launcher, or else empty.
std::string private_folder;

/// Falls back on /tmp, so that a TMPDIR that does not exist does not stop the program.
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
  let_mpich_share_cores();
  std::map<std::string, std::optional<std::string>> to_restore;  // once MPI has started
  if (kIsOpenMpi && !was_launched_for_open_mpi()) {
    // Open MPI would fork a daemon that only MPI_Comm_spawn needs, and fail where there is no ssh.
    suggest_to_open_mpi("ess_singleton_isolated", "1");
    // All such programs would share one folder, which each removes while another may be starting.
    if (make_private_folder()) to_restore["TMPDIR"] = exchange_variable("TMPDIR", private_folder);
    // Open MPI 4 refuses to run alone in a SLURM step, even as the step's only task.
    if (!sign_of_other_tasks_ || tasks_are_independent()) {
      to_restore["SLURM_STEP_ID"] = exchange_variable("SLURM_STEP_ID", std::nullopt);
    }
  }
  int provided = 0;
  // Never MPI_THREAD_SINGLE, as BLAS may have threads.
  const int wanted = callers == Callers::kAnyThread ? MPI_THREAD_MULTIPLE : MPI_THREAD_FUNNELED;
  MPI_Init_thread(&argc, &argv, wanted, &provided);
  for (const auto& [name, value] : to_restore) exchange_variable(name, value);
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
  if (ranks > 1 || !sign_of_other_tasks_ || tasks_are_independent()) return;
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
  // A thread that may not call MPI leaves it to the launcher to end the other ranks.
  if (any_thread_may_call() || this_thread_started_mpi()) {
    MPI_Abort(MPI_COMM_WORLD, static_cast<int>(status));
  }
  std::_Exit(static_cast<int>(status));
}

}  // namespace noise2net::parallel
