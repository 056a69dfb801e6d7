# The same list as pyproject.toml. ./run_all.sh installs sdplite itself into the activated environment.
name: sdplite
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - pip
  - cloudpickle>=3.0
  - jupyter>=1.1
  - latex2mathml>=3.77
  - locket>=1.0
  - matplotlib>=3.9
  - mistune>=3.0
  - nbformat>=5.9
  - networkx>=3.3
  - numba>=0.61
  - numpy>=2.0
  - pandas>=2.2
  - papermill>=2.6
  - platformdirs>=4.0
  - pooch>=1.8
  - pygments>=2.15
  - scipy>=1.15
  - scs>=3.2
  - threadpoolctl>=3.5
  - tqdm>=4.66
variables:
  SDPLITE_CONDA: "1"
