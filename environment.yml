name: maintlab
channels: [conda-forge]
dependencies:
  - python>=3.11
  - charset-normalizer>=3.3
  - ipykernel>=6.29
  - ipython>=8.20
  - ipywidgets>=8.1
  - jinja2>=3.1
  - jupyter_client>=8.6
  - jupyter_core>=5.7
  - jupyterlab>=4.2
  - latex2mathml>=3.77
  - markupsafe>=2.1
  - matplotlib>=3.9
  - mistune>=3.2.1
  - nbformat>=5.10
  - numpy>=2.0
  - pandas>=2.2
  - papermill>=2.6
  - pygments>=2.17
  - python-calamine>=0.3
  - python-dateutil>=2.9
  - rich>=13.7
  - ruamel.yaml>=0.18
  - scipy>=1.15
  - pip
  - pip: ["-e .[cluster,dev]"]
