version: "2"
linters:
  default: standard
  enable:
    - copyloopvar
    - errorlint
    - gocritic
    - intrange
    - misspell
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usetesting
  exclusions:
    presets:
      - std-error-handling
    rules:
      # The templates of machine code read as assembly.
      - path: vm/internal/native/
        text: dot.imports
      # A template takes the registers that it overwrites as arguments, so that each use shows them.
      - path: vm/internal/native/
        text: always receives
formatters:
  enable:
    - gofmt
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
