#include "noise2net/parallel/communicator.hpp"

#include "noise2net/parallel/error.hpp"

namespace noise2net::parallel {

Communicator::Communicator(MPI_Comm owned) : handle_(owned) {
  // No return code is read, and the handler that the caller chose may only return one, as in
  // mpi4py.
  MPI_Comm_set_errhandler(handle_, MPI_ERRORS_ARE_FATAL);
  MPI_Comm_rank(handle_, &rank_);
  MPI_Comm_size(handle_, &size_);
}

Communicator::~Communicator() {
  if (handle_ != MPI_COMM_NULL) MPI_Comm_free(&handle_);
}

Communicator Communicator::duplicate(MPI_Comm handle) {
  MPI_Comm copy = MPI_COMM_NULL;
  if (const int code = MPI_Comm_dup(handle, &copy); code != MPI_SUCCESS) {
    std::string reason(MPI_MAX_ERROR_STRING, '\0');
    int length = 0;
    MPI_Error_string(code, reason.data(), &length);
    throw failure("MPI cannot duplicate the communicator: {}", reason.substr(0, length));
  }
  return Communicator(copy);
}

Communicator Communicator::split(int group) const {
  MPI_Comm part = MPI_COMM_NULL;
  MPI_Comm_split(handle_, group, rank_, &part);
  return Communicator(part);
}

Communicator Communicator::split_by_host() const {
  MPI_Comm part = MPI_COMM_NULL;
  MPI_Comm_split_type(handle_, MPI_COMM_TYPE_SHARED, rank_, MPI_INFO_NULL, &part);
  return Communicator(part);
}

}  // namespace noise2net::parallel
