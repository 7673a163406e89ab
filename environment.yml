# For conda and Binder. The bounds are those of pyproject.toml. `make rehearse` tries this file both ways.
name: dsgelib
channels:
  - conda-forge
dependencies:
  - python=3.11
  - ipywidgets>=8.1.0
  - jupyterlab>=4.4.0
  - lark>=1.2.2
  - matplotlib-base>=3.10.0
  - mpmath>=1.3.0
  - nbclient>=0.10.0
  - nbformat>=5.10.4
  - numpy>=2.0.0
  - openpyxl>=3.1.2
  - pandas>=2.2.2
  - pillow>=10.3.0
  - scipy>=1.14.0
  - sympy>=1.14.0
  - threadpoolctl>=3.5.0
  - pip
  - pip:
      - -e .
