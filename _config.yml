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
    - sphinx_reredirects
  local_extensions:
    rrelab_book: book/_ext
    rrelab_tasks.site: book/_ext
  recursive_update: true
  config:
    language: en
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_merge_streams: true
    math_numfig: false
    mathjax_path: mathjax/tex-chtml.js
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
    # Copy leaves out what the highlighter marks as an example's prompts and output.
    copybutton_exclude: .linenos, .gp, .go
    html_static_path: [book/_static]
    html_css_files: [text.css, boxes.css, cells.css, predictions.css, tasks.css, map.css]
    html_js_files: [page.js, arrive.js, predictions.js]
    html_context:
      default_mode: light
    html_theme_options:
      navbar_persistent: []
      use_fullscreen_button: false
    # A released address keeps working. Each target is relative to the old page.
    redirect_html_template_file: book/_ext/rrelab_book/redirect.html
    redirects:
      book/api-data: reference/api-data.html
      book/api-estimators: reference/api-estimators.html
      book/api-files: reference/api-files.html
      book/api-inference: reference/api-inference.html
      book/api-simulation: reference/api-simulation.html
      book/api-teaching: reference/api-teaching.html
      book/api-theory: reference/api-theory.html
      book/api: reference/api.html
      book/bibliography: reference/bibliography.html
      book/calibration: reference/calibration.html
      book/contributing: reference/contributing.html
      book/errata: errata/index.html
      book/glossary: reference/glossary.html
      book/guide: reference/guide.html
      book/notation: reference/notation.html
      book/paper-map: reference/paper-map.html
      book/performance: reference/performance.html
      book/printed-adjustment: errata/adjustment.html
      book/printed-appendices: errata/appendices.html
      book/printed-proofs: errata/proofs.html
      book/printed-ranks: errata/ranks.html
      book/printed-tables: errata/tables.html
      book/problems-appendices: problems/appendices.html
      book/problems-covariates: problems/covariates.html
      book/problems-evidence: problems/evidence.html
      book/problems-practice: problems/practice.html
      book/problems-ranks: problems/ranks.html
      book/problems-start: problems/start.html
      book/problems-unequal: problems/unequal.html
      book/teaching: reference/teaching.html
