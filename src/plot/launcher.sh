#!/bin/sh
# Starts the plots with the first python3 that has their libraries, which need not be the first on
# PATH. CMake fills in the folder.
for python in ${NOISE2NET_PYTHON:+"$NOISE2NET_PYTHON"} python3 /usr/bin/python3; do
  if "$python" -c 'import h5py, matplotlib' 2>/dev/null; then
    PYTHONPATH="@PLOT_FOLDER@${PYTHONPATH:+:$PYTHONPATH}" exec "$python" -m noise2net_plot "$@"
  fi
done
echo "noise2net-plot: error: no python3 has h5py and Matplotlib; install python3-h5py and" \
  "python3-matplotlib, or name one in NOISE2NET_PYTHON" >&2
exit 2
