"""noise2net-convert: turns a file that only Python reads into one for the MPI program."""

import argparse
import re
import sys
from pathlib import Path
from typing import Any

import networkx as nx

from .console import run_command
from .errors import Error, FileError, OptionError
from .files.foreign import read_foreign, write_csv
from .files.pending_file import pending_file


def escape_formula(text: str) -> str:
    """Puts an apostrophe before a text that a spreadsheet would run as a formula."""
    bare = text.lstrip("'")  # the reader takes one away from these as well
    is_number = re.fullmatch(r"[+-]([\d.,]+(e[+-]?\d+)?|inf|nan)", bare, re.IGNORECASE)
    return f"'{text}" if bare.startswith(tuple("=+-@\t\r")) and not is_number else text


def write_graphml(graph: Any, path: Path) -> None:
    """Writes only nodes, links and weights: GraphML has no type for Gephi's colours and places."""
    plain = graph.__class__()
    plain.add_nodes_from(graph)
    plain.add_weighted_edges_from((a, b, float(w)) for a, b, w in graph.edges.data("weight", 1))
    nx.write_graphml(plain, path)


def convert(path: Path, output: Path | None, dataset: str | None, force: bool) -> Path:
    if not path.exists():
        raise FileError(f"there is no file {path}")
    content = read_foreign(path, dataset, hdf5_is_foreign=True)
    if content is None:
        raise FileError(f"{path} needs no converting, or is in none of the formats in --help")
    ending = ".graphml" if isinstance(content, nx.Graph) else ".csv"
    output = output or path.with_name(path.name + ending)
    if output.suffix.lower() != ending or output.resolve() == path.resolve():
        raise OptionError(f"the output must be a new file that ends in {ending}, not {output}")
    with pending_file(output, force) as temporary:
        if isinstance(content, nx.Graph):
            write_graphml(content, temporary)
        else:
            write_csv(content, temporary, escape_formula)
    return output


def convert_as_asked() -> None:
    parser = argparse.ArgumentParser(
        prog="noise2net-convert",
        description="Converts a table in Parquet, Feather, Excel, OpenDocument or pandas' HDF5 to "
        "CSV, or a network in GEXF to GraphML.",
    )
    add = parser.add_argument
    add("file", type=Path, metavar="FILE")
    add("-o", "--output", type=Path, help="by default FILE with .csv or .graphml added")
    add("--dataset", metavar="NAME", help="the sheet or the table, if the file has several")
    add("--force", action="store_true", help="replace a file that exists")
    given = parser.parse_args()
    try:
        print(f"Saved {convert(given.file, given.output, given.dataset, given.force)}")
    except Error as error:
        raise Error(re.sub(r"`(dataset|force)(=True)?`", r"--\1", str(error))) from None


def main() -> int:
    return run_command("noise2net-convert", convert_as_asked, (Error,))


if __name__ == "__main__":
    sys.exit(main())
