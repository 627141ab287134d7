version: "2"
linters:
  default: standard
  enable: [copyloopvar, depguard, errorlint, gocritic, gocyclo, intrange, misspell, nolintlint, revive, unconvert, wastedassign]
  settings:
    gocyclo:
      min-complexity: 25
    nolintlint:
      require-explanation: true
      require-specific: true
    revive:
      rules:
        - name: package-comments
        - name: exported
        - name: context-as-argument
        - name: error-return
        - name: error-strings
        - name: receiver-naming
        - name: unreachable-code
        - name: unused-parameter
    depguard:
      rules:
        hardware:
          files: ["**/hardware/**", "!$test"]
          deny:
            - {pkg: github.com/simsim-go/simsim/host, desc: hardware lies below the host}
            - {pkg: github.com/simsim-go/simsim/internal/sim/kernel, desc: hardware lies below the kernel}
            - {pkg: github.com/simsim-go/simsim/sdk, desc: hardware lies below the SDK}
        no-plugins:
          files: ["**/hardware/**", "**/host/**", "**/batch/**", "**/viz/**", "${base-path}/internal/**", "!$test"]
          deny:
            - {pkg: github.com/simsim-go/simsim/sdk, desc: only plugins import the SDK}
            - {pkg: github.com/simsim-go/simsim/plugins, desc: "the host, batch and viz name no plugin"}
        below-batch:
          files: ["**/hardware/**", "**/host/**", "**/sdk/**", "!$test"]
          deny:
            - {pkg: github.com/simsim-go/simsim/batch, desc: batch lies above the host}
        below-viz:
          files: ["**/hardware/**", "**/host/**", "**/sdk/**", "**/batch/**", "!$test"]
          deny:
            - {pkg: github.com/simsim-go/simsim/viz, desc: viz lies on top}
        plugins:
          files: ["**/plugins/**", "!$test"]
          list-mode: lax
          allow: [github.com/simsim-go/simsim/sdk, github.com/simsim-go/simsim/plugins]
          deny:
            - {pkg: github.com/simsim-go/simsim, desc: "a built-in plugin imports what a stranger's can: sdk/..."}
  exclusions:
    generated: strict
    presets: [std-error-handling]
formatters:
  enable: [gofmt]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
run:
  allow-parallel-runners: true
