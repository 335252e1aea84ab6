site_name: bnrobust
theme: mkdocs
nav:
  - Start: index.md
  - Tutorial: tutorial.ipynb
  - Analyses:
      - Fates: fates.md
      - Stable states: stable-states.md
      - Mutants and drugs: mutants.md
      - Review a change: review.md
      - Many models: many-models.md
      - Times, doses and protocols: time-and-dose.md
      - Noise and timing: noise-and-timing.md
      - Doubtful rules: rules.md
      - Control: control.md
      - The long run: long-run.md
      - One step: method.md
      - Further sections: beyond-one-step.md
  - Using it:
      - Model files: formats.md
      - Workflows: workflows.md
      - Reports and figures: reports.md
      - API reference: api.md
  - Benchmarks: benchmarks.md
  - Development: development.md
plugins:
  - search
  - mkdocs-jupyter:
      include: ["*.ipynb"]
  - mkdocstrings:
      handlers:
        python:
          paths: [., parsers]
          options:
            docstring_style: numpy
            show_root_heading: true
            show_source: false
            inherited_members: true
            filters: ["!^_"]
validation:
  anchors: warn
