// Parses a text file in rounds. In a round, each rank parses one block and sends its numbers
// to the root, which alone needs room for them.
#include <algorithm>
#include <filesystem>

#include "io/recordings/text/text_table.hpp"
#include "io/visibility.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/parallel/error.hpp"
#include "parallel/transfers.hpp"

namespace noise2net::io::recordings {
namespace {

/// The lines that begin within one range of the file's bytes.
struct Block {
  struct Head {
    parallel::Range bytes;
    parallel::Range parsed{};  ///< from the first line's start to the end of the last record
    std::int64_t lines = 0;
    std::size_t values = 0;
    std::size_t texts = 0;
    Extras extras{};
    /// An error, a late word, or a line that is no row needs its line number from the root.
    bool needs_root = false;
  };

  Head head;
  Rows rows;
};

/// The root's block is shorter: it stores all rows, each at about a quarter of the cost of parsing.
parallel::Range bytes_of(int rank, int ranks, std::int64_t first) {
  const std::int64_t size = std::clamp((32 << 20) / ranks, 1 << 16, 1 << 20);
  const std::int64_t root_size = size * std::max(5 - ranks, 0) / 5;
  if (rank == 0) return {first, first + root_size};
  return {first + root_size + (rank - 1) * size, first + root_size + rank * size};
}

void parse(const RowParser& parser, text::LineReader& reader, parallel::Range bytes,
           Block& block) try {
  auto& [head, rows] = block;
  reader.keep_to(bytes.begin, bytes.end, 0);
  const std::int64_t first = reader.offset().value_or(0);
  parser.parse(reader, SIZE_MAX, rows);
  head = {bytes,
          {first, reader.offset().value_or(0)},
          reader.line_number(),
          rows.values.size(),
          rows.texts.size(),
          rows.extras,
          !rows.others.empty() || !rows.late_words.empty()};
} catch (const Error&) {
  block.head = {.bytes = bytes, .needs_root = true};
}

/// Gathers each rank's block in the root's `blocks`.
void collect(const parallel::Communicator& comm, Block& mine, std::vector<Block>& blocks) {
  const std::vector<Block::Head> heads = parallel::all_gather(comm, std::vector{mine.head});
  parallel::Transfers transfers(comm);
  if (comm.is_root()) {
    blocks.resize(comm.size());
    std::swap(mine, blocks[0]);
    for (int rank = 1; rank < comm.size(); ++rank) {
      auto& [head, rows] = blocks[rank];
      head = heads[rank];
      rows.values.resize(head.values);
      rows.texts.resize(head.texts);
      rows.extras = head.extras;
      transfers.receive(std::span(rows.values), rank);
      transfers.receive(std::span(rows.texts), rank);
    }
  } else {
    transfers.send(std::span(mine.rows.values).first(mine.head.values), 0);
    transfers.send(std::span(mine.rows.texts).first(mine.head.texts), 0);
  }
  transfers.finish();
}

/// How much of the file is stored.
struct Progress {
  std::int64_t bytes;
  std::int64_t lines;
};

void store(std::vector<Block>& blocks, TextTable& table, Progress& done) {
  for (auto& [head, rows] : blocks) {
    if (done.bytes >= head.bytes.end) continue;
    // A rank cannot know that its first line lies within a quoted cell of the block before.
    if (head.needs_root || head.parsed.begin != done.bytes) {
      text::LineReader& reader = table.reader();
      reader.keep_to(done.bytes, head.bytes.end, done.lines);
      table.parse_rest();
      done = {reader.offset().value_or(0), reader.line_number()};
    } else {
      table.store(rows);
      done = {head.parsed.end, done.lines + head.lines};
    }
  }
}

void parse_together(const parallel::Communicator& ranks, parallel::Range bytes,
                    std::optional<TextTable>& table) {
  const parallel::Communicator comm = ranks.duplicate();
  RowParser parser = table ? table->parser() : RowParser{};
  TextLayout& layout = parser.layout;
  parallel::broadcast_each(comm, parser.path, parser.transposed, layout.separator, layout.header,
                           layout.header_line.text, layout.preamble, layout.missing, layout.is_text,
                           layout.is_date, layout.is_rare, layout.is_blank, layout.has_fractions,
                           layout.has_extras, layout.decimal_mark, layout.declares_clock);
  std::optional<text::LineReader> reader;
  parallel::agree(comm, [&] { reader.emplace(parser.path); });
  Progress done{bytes.begin, table ? table->reader().line_number() : 0};
  Block mine;
  std::vector<Block> blocks;
  const int last = comm.size() - 1;
  for (auto first = bytes.begin; first < bytes.end;
       first = bytes_of(last, comm.size(), first).end) {
    parallel::agree(comm, [&] {
      if (table) store(blocks, *table, done);  // the previous round's, while others parse
      parse(parser, *reader, bytes_of(comm.rank(), comm.size(), first), mine);
    });
    collect(comm, mine, blocks);
  }
  parallel::on_root(comm, [&] { store(blocks, *table, done); });
}

}  // namespace

Recording open_text_together(const parallel::Communicator& comm, const std::string& path,
                             const RecordingOptions& options, Spool& spool) {
  std::optional<TextTable> table;
  const parallel::Range rest = parallel::from_root(comm, [&] {
    const std::optional<std::int64_t> next = table.emplace(path, options, spool).reader().offset();
    if (!next) return parallel::Range{};
    return parallel::Range{*next, static_cast<std::int64_t>(std::filesystem::file_size(path))};
  });
  const bool together = rest.size() > 0 && visibility_of(comm, path).ranks > 1;
  if (together) parse_together(comm, rest, table);
  Recording recording;
  parallel::on_root(comm, [&] {
    if (!together) table->parse_rest();
    recording = std::move(*table).finish();
  });
  return recording;
}

}  // namespace noise2net::io::recordings
