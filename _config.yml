title: Ranks in Randomized Trials
author: The rrelab developers
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [.venv, .git, ".*_cache", .hypothesis, _study, dist, node_modules, notebooks, rrelab, tests, README.md]

execute:
  execute_notebooks: cache
  timeout: 600
  stderr_output: error

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

bibtex_bibfiles: [book/references.bib]

launch_buttons:
  notebook_interface: jupyterlab
  binderhub_url: ""
repository:
  url: ""

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx_proof
    - sphinx_exercise
    - sphinx-mathjax-offline
  local_extensions:
    rrelab_book: book/_ext
  recursive_update: true
  config:
    language: en
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_merge_streams: true
    math_numfig: false
    myst_heading_anchors: 3
    bibtex_reference_style: author_year
    bibtex_default_style: plain
    autodoc_typehints: none
    autodoc_member_order: bysource
    napoleon_google_docstring: false
    napoleon_use_rtype: false
    napoleon_use_ivar: true
    napoleon_attr_annotations: false
    default_role: code
    # Python's and SciPy's own names could only be resolved over the network.
    nitpick_ignore_regex:
      - ["py:(class|exc)", "(?!rrelab\\.).*"]
    html_static_path: [book/_static]
    html_css_files: [text.css, boxes.css, cells.css, predictions.css, map.css]
    html_js_files: [page.js, predictions.js]
    html_context:
      default_mode: light
    html_theme_options:
      navbar_persistent: []
      use_fullscreen_button: false
