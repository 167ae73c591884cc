# The same requirements as pyproject.toml; a test keeps the two in step.
name: oned-labs
channels:
  - conda-forge
dependencies:
  - python>=3.10
  - autograd>=1.7
  - charset-normalizer>=3.3
  - filelock>=3.13
  - ipython>=7.34
  - ipywidgets>=7.7
  - jinja2>=3.1
  - jupyterlab>=4.2
  - jupytext>=1.16
  - markdown-it-py>=3
  - markupsafe>=2.1
  - matplotlib>=3.8
  - nbclient>=0.10
  - nbformat>=5.10
  - nbval>=0.11
  - nh3>=0.3
  - numpy>=1.26
  - openpyxl>=3.1
  - pillow>=9.1
  - psutil>=5.9
  - rich>=13.7
  - scipy>=1.11
  - tornado>=6.2
  - typer>=0.18
  - pip
  - pip:
      - latex2mathml>=3.81  # conda-forge stops at 3.77
      - -e .
