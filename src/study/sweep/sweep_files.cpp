#include "study/sweep/sweep_files.hpp"

#include "noise2net/parallel/collectives.hpp"
#include "study/files/paths.hpp"
#include "study/files/result_file.hpp"

namespace noise2net::study {

SweepFiles::SweepFiles(const parallel::Communicator& comm, const Options& options,
                       std::span<const std::string> inputs, const Observer& observer)
    : comm_(&comm) {
  check_paths(comm, options, inputs, observer);
  if (!options.output.empty()) result_.emplace(comm, options.output, options.force);
  if (!options.table.empty()) csv_.emplace(comm, options.table, options.force);
}

void SweepFiles::write(const SweepTable& table, std::span<const PhaseTime> times) {
  parallel::on_root(*comm_, [&] {
    if (result_) {
      io::Hdf5File file = io::Hdf5File::create(result_->temporary());
      file.write(provenance("sweep", *comm_, times));
      write_table(file, table);
      file.close();
    }
    if (csv_) csv_->write_text([&](std::ostream& out) { write_csv(out, table); });
  });
  if (result_) result_->commit();
  if (csv_) csv_->commit();
}

}  // namespace noise2net::study
