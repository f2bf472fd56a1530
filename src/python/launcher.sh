#!/bin/sh
# Starts a command of the Python package, in a build that pip has not installed. It takes the first
# python3 that has the libraries, which need not be the first on PATH. CMake fills in the names.
for python in ${NOISE2NET_PYTHON:+"$NOISE2NET_PYTHON"} python3 /usr/bin/python3; do
  # Under a cap on memory, more threads of OpenBLAS could keep the trial from ending.
  if OPENBLAS_NUM_THREADS=1 "$python" -c 'import @modules@' 2>/dev/null; then
    PYTHONPATH="@folder@${PYTHONPATH:+:$PYTHONPATH}" exec "$python" -m noise2net.@command@ "$@"
  fi
done
echo "noise2net-@command@: error: no python3 can import @modules@; install @packages@," \
  "or name another python3 in NOISE2NET_PYTHON; a low ulimit -v has the same effect" >&2
exit 2
