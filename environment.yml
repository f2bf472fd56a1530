# Everything that building, the Python package and the tests need, from conda-forge and without root:
#
#     micromamba create -f environment.yml && micromamba run -n noise2net jobs/quickstart.sh
#
# conda and mamba take the file too, with `env create`.
name: noise2net
channels: [conda-forge, nodefaults]
dependencies:
  - c-compiler
  - cxx-compiler
  - cmake >=3.25
  - make
  - pkg-config
  - openmpi
  - scalapack
  - libblas=*=*openblas
  - hdf5=*=mpi_openmpi*
  - metis
  - libhwy
  - libboost-devel
  - fmt
  - igraph
  - libmatio
  - libarchive
  - liblzf
  - zlib
  - python
  - h5py
  - matplotlib-base
  - gtest
  - gmock
  - ipykernel
  - mne-base
  - mpi4py
  - nbclient
  - netcdf4
  - networkx
  - pandas
  - pip
  - pybind11
  - pytest
  - pytest-xdist
  - scikit-learn
  - scipy
  - xarray
