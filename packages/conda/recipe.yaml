# The Python package and the three commands, for rattler-build. jobs/conda.sh builds and tests it.
package:
  name: noise2net
  version: 0.2.0

source:
  path: ../..

build:
  number: 0
  string: mpi_${{ mpi }}_py${{ python | version_to_buildstring }}_h${{ hash }}_0
  skip: not linux
  script:
    # conda's own flags would lower the optimisation, and choose a processor.
    - export CXXFLAGS="-isystem $PREFIX/include -ffile-prefix-map=$SRC_DIR=."
    - $PYTHON -m pip install . --no-deps --no-build-isolation -v

requirements:
  build:
    - ${{ compiler("c") }}
    - ${{ compiler("cxx") }}
    - ${{ stdlib("c") }}
    - cmake >=3.25
    - ninja
    - pkg-config
  host:
    - python
    - pip
    - pybind11 >=2.12
    - scikit-build-core >=0.11
    - ${{ mpi }}
    - hdf5 ${{ hdf5 }}.* mpi_${{ mpi }}_*
    - scalapack
    # Linked with the reference BLAS, it runs with whichever one the user has.
    - libblas * *netlib
    - liblapack * *netlib
    - metis
    - libhwy
    - libboost-devel
    - fmt
    - igraph
    - libmatio
    - libarchive
    - liblzf
    - libiconv
    - zlib
  run:
    - python
    - h5py >=3.7
    - matplotlib-base >=3.6
    - networkx >=2.8
    - numpy >=1.24
    - pandas >=1.5
    - scipy >=1.10

tests:
  - python:
      imports: [noise2net]
      pip_check: true
  - files:
      source: [tests/packages/main_job.sh]
    script: bash tests/packages/main_job.sh

about:
  summary: Recovers a network's links from the noise in its nodes' time series
  description: The package is linked with igraph, which is under the GPL.
  license: BSD-3-Clause
  license_file: LICENSE
