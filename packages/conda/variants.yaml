# What conda-forge's global pinning would give a feedstock.
mpi: [openmpi, mpich]
python: ["3.12"]
hdf5: ["1.14"]
c_stdlib: [sysroot]
c_stdlib_version: ["2.28"]
