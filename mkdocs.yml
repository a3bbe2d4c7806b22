site_name: utpc
site_description: A modelling language and compiler for university timetabling
use_directory_urls: false  # so that the built pages also open straight from a folder

theme:
  name: mkdocs
  highlightjs: false  # it would be fetched from the network; Pygments colours the code instead

hooks:
  - docs/hooks.py

exclude_docs: |
  *.py
  __pycache__/

markdown_extensions:
  - codehilite:
      guess_lang: false
      noclasses: true

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Home: index.md
  - Tutorials:
      - tutorials/first-timetable.md
      - tutorials/from-a-spreadsheet.md
      - tutorials/through-a-term.md
  - How-to guides:
      - how-to/install.md
      - how-to/workbench.md
      - how-to/office-files.md
      - how-to/fet.md
      - how-to/itc2019.md
      - how-to/xhstt.md
      - how-to/exams.md
      - how-to/cookbook.md
      - how-to/comfort.md
      - how-to/no-timetable.md
      - how-to/bounds.md
      - how-to/several-timetables.md
      - how-to/repair.md
      - how-to/sectioning.md
      - how-to/enrol.md
      - how-to/invigilators.md
      - how-to/web-page.md
      - how-to/calendars.md
      - how-to/editors.md
      - how-to/embedding.md
      - how-to/run-a-solver.md
      - how-to/write-a-back-end.md
      - how-to/experiments.md
  - Reference:
      - reference/language.md
      - reference/predicates.md
      - reference/fet.md
      - reference/itc2019.md
      - reference/xhstt.md
      - reference/spreadsheets.md
      - reference/command-line.md
      - reference/python.md
      - reference/back-ends.md
      - reference/formats.md
      - reference/evolve.md
      - reference/learning.md
      - reference/qubo.md
  - Internals:
      - internals/architecture.md
      - internals/performance.md
      - internals/outside-data.md
      - internals/operators.md
      - internals/papers.md
  - Glossary: glossary.md
