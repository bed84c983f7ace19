title: Column generation and revenue management
author: The ptc_teach authors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", "**/.ipynb_checkpoints", "book/_build"]
execute:
  execute_notebooks: force
  timeout: 120
  stderr_output: remove
bibtex_bibfiles: [book/references.bib]
sphinx:
  extra_extensions: [sphinx.ext.autodoc, sphinx.ext.napoleon, sphinx-mathjax-offline]
  local_extensions:
    ptc_book: _ext
  config:
    mathjax_path: mathjax/tex-svg-full.js
    nb_execution_raise_on_error: true
    html_show_search_summary: false # a page from file:// may not fetch the others
    autodoc_typehints: none
    bibtex_default_style: plain
    napoleon_use_ivar: true
    myst_heading_anchors: 2
    html_theme_options:
      navbar_persistent: []
      home_page_in_toc: true
