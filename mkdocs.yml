site_name: stwidgets
theme:
  name: readthedocs
  highlightjs: false
nav:
  - Start:
      - index.md
      - tutorial.md
      - which.md
      - upgrading.md
  - Data:
      - data.md
      - grids.md
      - files.md
  - Findings:
      - episodes.md
      - standardization.md
      - scan.md
      - alarms.md
      - density.md
      - hotspots.md
      - cartograms.md
      - spread.md
      - statistics.md
  - Exploring:
      - views.md
      - workbench.md
      - selection.md
      - time.md
      - migrating.md
  - Handing on:
      - report.md
      - figures.md
      - publishing.md
  - Reference:
      - front-ends.md
      - performance.md
      - limits.md
      - troubleshooting.md
      - api.md
      - architecture.md
validation:
  anchors: warn
  omitted_files: warn
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_options: { warn_missing_types: false }
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            heading_level: 3
            inherited_members: true
            members_order: source
            merge_init_into_class: true
            filters: ["!^_", "!^set_trait$"]
