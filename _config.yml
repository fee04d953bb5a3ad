title: Comparing Fatigue Lives
author: The book's contributors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", "_build", "bslib", "data", "tests"]

execute:
  execute_notebooks: "off"  # pages show the stored outputs, which `make test` checks

bibtex_bibfiles: [book/references.bib]

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

html:
  favicon: book/_static/favicon.svg

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.githubpages
    - sphinx.ext.napoleon
    - sphinx_exercise
    - sphinx_multitoc_numbering  # Jupyter Book loads it only for `numbered: true`
    - sphinx_proof
    - sphinx-mathjax-offline
  local_extensions:
    _tools.sliders: book  # the explorers, with no kernel
    _tools.website: book  # repository links, launch buttons and downloads
  config:
    language: en
    bibtex_reference_style: author_year
    autodoc_typehints: none
    autodoc_member_order: bysource
    default_role: code
    myst_heading_anchors: 3
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_js_files: [explorers.js]
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
