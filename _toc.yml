format: jb-book
root: book/welcome
parts:
  - caption: Start
    numbered: 1
    chapters:
      - file: book/two-answers
        sections:
          - file: book/problems/start
  - caption: Without covariates
    numbered: 1
    chapters:
      - file: book/randomization-test
      - file: book/test-to-estimator
      - file: book/breakdown
      - file: book/limiting-distribution
      - file: book/efficiency
        sections:
          - file: book/problems/ranks
  - caption: With covariates
    numbered: 1
    chapters:
      - file: book/adjusted-estimator
      - file: book/adjustment-gains
        sections:
          - file: book/problems/covariates
  - caption: Evidence
    numbered: 1
    chapters:
      - file: book/simulations
      - file: book/progresa
        sections:
          - file: book/problems/evidence
  - caption: Unequal effects
    numbered: 1
    chapters:
      - file: book/unequal-effects
      - file: book/few-respond
      - file: book/open-questions
        sections:
          - file: book/problems/unequal
  - caption: Practice
    numbered: 1
    chapters:
      - file: book/ties
      - file: book/own-trial
      - file: book/lotteries
      - file: book/planning
        sections:
          - file: book/problems/practice
  - caption: Appendices
    numbered: 1
    chapters:
      - file: book/contamination
      - file: book/assumptions
      - file: book/variance
      - file: book/proofs
        sections:
          - file: book/limit-law
          - file: book/problems/appendices
  - caption: Reference
    chapters:
      - file: book/reference/your-work
      - file: book/reference/guide
      - file: book/reference/glossary
      - file: book/reference/notation
      - file: book/reference/paper-map
        sections:
          - file: book/reference/appendix-g
      - file: book/errata/index
        sections:
          - file: book/errata/ranks
          - file: book/errata/adjustment
          - file: book/errata/appendices
          - file: book/errata/proofs
          - file: book/errata/tables
      - file: book/reference/api
        sections:
          - file: book/reference/api-data
          - file: book/reference/api-files
          - file: book/reference/api-estimators
          - file: book/reference/api-inference
          - file: book/reference/api-theory
          - file: book/reference/api-simulation
          - file: book/reference/api-teaching
      - file: book/reference/calibration
      - file: book/reference/performance
      - file: book/reference/teaching
      - file: book/reference/contributing
      - file: book/reference/bibliography
