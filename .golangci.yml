version: "2"

linters:
  default: standard
  enable:
    - bidichk
    - bodyclose
    - errorlint
    - gosec
    - misspell
    - nolintlint
    - revive
    - unconvert
  settings:
    gosec:
      excludes:
        - G101 # Takes names such as TOKEN_EXPIRED and grant types for credentials.
        - G104 # errcheck covers it, and knows which calls cannot fail.
        - G115 # Flags every conversion to protobuf's int32; ranges are checked where values come in.
        - G117 # Flags any field named like a secret, and an SSO server's messages are made of them.
        - G204 # launch runs the program that its user names.
        - G304 # Files are named by the operator's flags.
    nolintlint:
      require-explanation: true
      require-specific: true
  exclusions:
    generated: strict
    presets:
      - std-error-handling
    paths:
      - ^gen/
    rules:
      # Tests use seeded random numbers, weak keys and loose files on purpose.
      - path: _test\.go$
        linters: [gosec]

formatters:
  enable:
    - gofmt
  exclusions:
    paths:
      - ^gen/

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
