// The ranks take turns at blocks of the file. Each reads and parses its own, and sends the numbers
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

/// The lines that begin within some bytes of the file.
struct Block {
  struct Head {
    parallel::Range bytes;
    std::int64_t lines = 0;
    std::size_t values = 0;
    std::size_t texts = 0;
    std::int64_t with_extras = 0;
    /// A fault, a note or a repeated header has a place, which only the root can tell.
    bool needs_root = false;
  };

  Head head;
  Rows rows;
};

/// The root's block is shorter, as storing a row costs it about a quarter of what parsing does.
parallel::Range bytes_of(int rank, int ranks, std::int64_t first) {
  const std::int64_t size = std::clamp((32 << 20) / ranks, 1 << 16, 1 << 20);
  const std::int64_t root_size = size * std::max(5 - ranks, 0) / 5;
  if (rank == 0) return {first, first + root_size};
  return {first + root_size + (rank - 1) * size, first + root_size + rank * size};
}

void parse(const RowParser& parser, text::LineReader& reader, parallel::Range bytes, Batch& batch,
           Block& block) try {
  reader.keep_to(bytes.begin, bytes.end, 0);
  batch.read(reader, SIZE_MAX);
  parser.parse(batch, block.rows);
  block.head = {bytes,
                reader.line_number(),
                block.rows.values.size(),
                block.rows.texts.size(),
                block.rows.with_extras,
                !block.rows.notes.empty() || !block.rows.restarts.empty()};
} catch (const Error&) {
  block.head = {.bytes = bytes, .needs_root = true};
}

/// Brings each rank's block to its place in the root's list.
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
      rows.with_extras = head.with_extras;
      transfers.receive(std::span(rows.values), rank);
      transfers.receive(std::span(rows.texts), rank);
    }
  } else {
    transfers.send(std::span(mine.rows.values).first(mine.head.values), 0);
    transfers.send(std::span(mine.rows.texts).first(mine.head.texts), 0);
  }
  transfers.finish();
}

void store(std::vector<Block>& blocks, TextTable& table, std::int64_t& lines) {
  for (auto& [head, rows] : blocks) {
    if (head.needs_root) {
      table.reader().keep_to(head.bytes.begin, head.bytes.end, lines);
      table.parse_rest();
      lines = table.reader().line_number();
    } else {
      table.take(rows);
      lines += head.lines;
    }
  }
}

RowParser root_parser(const parallel::Communicator& comm, const std::optional<TextTable>& table) {
  RowParser parser = table ? table->parser() : RowParser{};
  TextLayout& layout = parser.layout;
  parallel::broadcast_each(comm, parser.path, parser.transposed, layout.separator, layout.header,
                           layout.header_line.text, layout.openings, layout.missing, layout.is_text,
                           layout.has_fractions, layout.has_extras);
  return parser;
}

void parse_together(const parallel::Communicator& ranks, parallel::Range bytes,
                    std::optional<TextTable>& table) {
  const parallel::Communicator comm = ranks.duplicate();
  const RowParser parser = root_parser(comm, table);
  std::optional<text::LineReader> reader;
  parallel::agree(comm, [&] { reader.emplace(parser.path); });
  std::int64_t lines = table ? table->reader().line_number() : 0;
  Batch batch;
  Block mine;
  std::vector<Block> blocks;
  const int last = comm.size() - 1;
  for (auto first = bytes.begin; first < bytes.end;
       first = bytes_of(last, comm.size(), first).end) {
    parallel::agree(comm, [&] {
      if (table) store(blocks, *table, lines);  // those of the last round, while the others parse
      parse(parser, *reader, bytes_of(comm.rank(), comm.size(), first), batch, mine);
    });
    collect(comm, mine, blocks);
  }
  parallel::on_root(comm, [&] { store(blocks, *table, lines); });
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
