site_name: spelagent
theme: readthedocs
validation:
  omitted_files: warn
  anchors: warn
nav:
  - Start: index.md
  - install.md
  - how-it-works.md
  - Simulate a stock:
      - tutorials/first-run.md
      - guides/run-a-scenario.md
      - guides/own-data.md
      - guides/own-species.md
      - guides/harvest-rules.md
      - guides/report.md
      - guides/your-files.md
  - Advise on a real stock:
      - tutorials/assessment-to-advice.md
      - guides/assessment-files.md
      - guides/fit-stock.md
      - guides/advise.md
      - guides/evaluate.md
      - guides/warming.md
      - guides/repeat.md
      - guides/limited-data.md
      - guides/assessed-stock.md
  - Run many:
      - guides/ensembles.md
      - guides/calibration.md
  - Extend:
      - tutorials/own-process.md
      - guides/own-processes.md
      - guides/embed-and-resume.md
      - guides/own-assessment.md
      - guides/r.md
      - architecture.md
  - Models:
      - models/pelagic.md
      - models/community.md
      - models/schemes.md
      - models/condition.md
      - models/mackerel.md
      - models/urchin.md
      - models/smelt.md
  - Evidence:
      - validation.md
      - performance.md
  - Reference:
      - reference/scenario.md
      - reference/commands.md
      - reference/python.md
      - reference/notes.md
      - reference/ecosim.md
      - reference/pelagic.md
      - reference/community.md
      - reference/condition.md
      - reference/mackerel.md
      - reference/urchin.md
      - reference/smelt.md
