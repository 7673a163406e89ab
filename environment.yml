# For conda and Binder. The versions are those that `make` installs: both read constraints.txt.
name: dsgelib
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -c constraints.txt
      - -e .
