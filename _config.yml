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

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx_exercise
    - sphinx_proof
    - sphinx-mathjax-offline
  config:
    bibtex_reference_style: author_year
    autodoc_typehints: none
    autodoc_member_order: bysource
    default_role: code
