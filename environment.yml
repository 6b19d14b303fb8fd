name: pslib
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - cloudpickle>=3.0
  - highspy>=1.11
  - ipywidgets>=8.1
  - jupyterlab>=4.2
  - loky>=3.4
  - matplotlib-base>=3.9
  - nbclient>=0.10
  - nbconvert>=7.16
  - networkx>=3.3
  - numba>=0.62
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2
  - pillow>=10.1
  - pooch>=1.8
  - requests>=2.31
  - scipy>=1.13
  - seaborn>=0.13
  - tqdm>=4.66
  - pip
  - pip:
      - latex2mathml>=3.77
      - python-constraint2>=2.4
      - --editable .
