version: "2"
run:
  allow-parallel-runners: true # .ci/run lints the CUDA build beside its other steps
linters:
  default: standard
  enable:
    - copyloopvar
    - errorlint
    - exhaustive
    - gocritic
    - intrange
    - misspell
    - nilerr
    - revive
    - testifylint
    - unparam
    - usetesting
  settings:
    exhaustive:
      default-signifies-exhaustive: true
    misspell:
      mode: restricted
  exclusions:
    rules:
      - path: ^kernels/ # the generator's subset has no compound assignment
        text: assignOp
formatters:
  enable:
    - gofmt
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
